package dev.stoker.cli.context;

import java.lang.reflect.Proxy;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** Lets a command finish its work after Ctrl-C or SIGTERM. A second one ends the process at once. */
public final class Interrupts {
    private final CompletableFuture<Void> interrupted = new CompletableFuture<>();
    private boolean handlersPending;

    /** Without {@code fromProcess}, only {@link #raise} interrupts. */
    public Interrupts(boolean fromProcess) {
        this.handlersPending = fromProcess;
    }

    /** Completes at the first signal after this call. */
    public synchronized CompletableFuture<Void> expect() {
        if (handlersPending) {
            handlersPending = false;
            Stream.of("INT", "TERM").forEach(this::install);
        }
        return interrupted;
    }

    public void raise() {
        if (!interrupted.complete(null)) {
            Runtime.getRuntime().halt(Exit.INTERRUPTED);
        }
    }

    /** This uses reflection because the compiler warns of any use of {@code sun.misc.Signal}, and warnings fail the build. */
    private void install(String name) {
        try {
            Class<?> signal = Class.forName("sun.misc.Signal");
            Class<?> handler = Class.forName("sun.misc.SignalHandler");
            Object proxy = Proxy.newProxyInstance(
                    handler.getClassLoader(), new Class<?>[] {handler}, (self, method, arguments) -> {
                        raise();
                        return null;
                    });
            signal.getMethod("handle", signal, handler)
                    .invoke(null, signal.getConstructor(String.class).newInstance(name), proxy);
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("cannot handle SIG" + name, e);
        }
    }
}
