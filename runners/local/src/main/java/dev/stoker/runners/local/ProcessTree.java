package dev.stoker.runners.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.activities.step.Supervisor;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/**
 * A process and all that it starts. A guard process kills them when its pipe from this JVM closes, so they end with the
 * step, and with this JVM even if that is killed.
 */
public final class ProcessTree implements AutoCloseable {
    private static final String MARK = "STOKER_PROCESS_TREE";
    /**
     * Waits for its input to close, and then kills the process group and every process with the mark in its environment.
     * Both are needed, since a process can leave its group or clear its environment.
     */
    private static final String GUARD = """
            trap '' INT TERM HUP
            read -r group
            read -r _
            [ -z "$group" ] || kill -s KILL -- "-$group" || kill -s KILL "$group"
            for _ in 1 2 3 4 5; do
              marked=$(grep -lszxF "$0" /proc/[0-9]*/environ | cut -d/ -f3)
              [ -n "$marked" ] || break
              kill -s KILL $marked
            done
            """;

    private final Process guard;
    private final Process process;
    private final boolean supervised;

    /** Starts the builder's command in a process group of its own. {@code mark} must be unique to it. */
    public ProcessTree(ProcessBuilder builder, String mark) throws IOException {
        supervised = Supervisor.supervises(builder.command());
        guard = startGuard(mark);
        try {
            builder.environment().put(MARK, mark);
            process = builder.command(inOwnGroup(builder.command())).start();
            guard.getOutputStream().write((process.pid() + "\n").getBytes(UTF_8));
            guard.getOutputStream().flush();
        } catch (IOException e) {
            guard.getOutputStream().close();
            throw e;
        }
    }

    public Process process() {
        return process;
    }

    /** Asks every process to end, and kills the first if it has not after {@code grace}. */
    public void terminate(Duration grace) {
        // A supervisor forwards SIGTERM itself, and a second one would cut short a program that is saving its work.
        List<ProcessHandle> descendants =
                supervised ? List.of() : process.descendants().toList();
        process.toHandle().destroy();
        descendants.forEach(ProcessHandle::destroy);
        CompletableFuture.delayedExecutor(grace.toMillis(), TimeUnit.MILLISECONDS)
                .execute(() -> process.toHandle().destroyForcibly());
    }

    /** Kills whatever is left. */
    @Override
    public void close() {
        triggerGuard(guard);
    }

    static void killMarked(String mark) {
        try {
            triggerGuard(startGuard(mark));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static void triggerGuard(Process guard) {
        try {
            guard.getOutputStream().close();
            guard.waitFor(10, TimeUnit.SECONDS);
        } catch (IOException e) {
            guard.destroyForcibly();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private static Process startGuard(String mark) throws IOException {
        ProcessBuilder builder = new ProcessBuilder(inOwnGroup(List.of("sh", "-c", GUARD, MARK + "=" + mark)));
        // If Stoker itself runs inside a step, that step's guard must not kill this one before it has done its work.
        builder.environment().remove(MARK);
        return builder.redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start();
    }

    /** macOS has Perl but no setsid. */
    private static List<String> inOwnGroup(List<String> command) {
        List<String> prefix = Programs.find("setsid", System.getenv())
                .map(setsid -> List.of(setsid.toString()))
                .or(() -> Programs.find("perl", System.getenv())
                        .map(perl -> List.of(perl.toString(), "-e", "setpgrp; exec {$ARGV[0]} @ARGV; exit 127", "--")))
                .orElse(List.of());
        return Stream.concat(prefix.stream(), command.stream()).toList();
    }
}
