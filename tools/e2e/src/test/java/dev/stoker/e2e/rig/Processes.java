package dev.stoker.e2e.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.runners.local.ProcessTree;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** Starts programs for tests. They end with this JVM at the latest. */
public final class Processes {
    public static final Path ROOT = Path.of("../..").toAbsolutePath().normalize();
    public static final String STOKER = ROOT.resolve("stoker").toString();
    private static final Path WORK = Path.of("target/work").toAbsolutePath();

    /** It starts at random, so that two suites on one machine seldom try the same ports. */
    private static int lastPort = ThreadLocalRandom.current().nextInt(20_000, 30_000);

    private Processes() {}

    public static Path folder(String prefix) {
        try {
            return Files.createTempDirectory(Files.createDirectories(WORK), prefix);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static ProcessTree start(Map<String, String> env, Path out, Path err, List<String> command) {
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(ROOT.toFile())
                .redirectOutput(ProcessBuilder.Redirect.appendTo(out.toFile()))
                .redirectError(ProcessBuilder.Redirect.appendTo(err.toFile()));
        builder.environment().clear();
        builder.environment().putAll(env);
        try {
            return new ProcessTree(builder, UUID.randomUUID().toString());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static Result run(Map<String, String> env, List<String> command) {
        Path folder = folder("command");
        try (ProcessTree tree = start(env, folder.resolve("out"), folder.resolve("err"), command)) {
            int code = tree.process()
                    .onExit()
                    .orTimeout(10, TimeUnit.MINUTES)
                    .join()
                    .exitValue();
            return new Result(code, read(folder.resolve("out")), read(folder.resolve("err")));
        }
    }

    public static String read(Path file) {
        try {
            return Files.exists(file) ? new String(Files.readAllBytes(file), UTF_8) : "";
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static String write(Path file, String text) {
        try {
            return Files.writeString(file, text).toString();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /**
     * A port that no other test gets. It lies below the range from which Linux gives ports to outgoing connections, one
     * of which could otherwise take it before a server has bound it.
     */
    public static synchronized int freePort() {
        while (lastPort < 32_000) {
            lastPort++;
            try (ServerSocket socket = new ServerSocket(lastPort, 1, InetAddress.getLoopbackAddress())) {
                return socket.getLocalPort();
            } catch (BindException e) {
                // Another program has it.
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        throw new AssertionError("no port is free");
    }

    /** Asks until there is a value. The limit is a guard against hanging, and no measure of speed. */
    public static <T> T until(String what, Supplier<Optional<T>> value) {
        return org.awaitility.Awaitility.await(what)
                .pollInSameThread()
                .pollDelay(Duration.ZERO)
                // A long wait asks less often, since each question costs Temporal and a worker processor time.
                .pollInterval((polls, last) -> Duration.ofMillis(Math.min(200 + 100L * polls, 900)))
                .atMost(Duration.ofSeconds(Long.getLong("patience", 600)))
                .ignoreExceptions()
                .until(value::get, Optional::isPresent)
                .orElseThrow();
    }

    public static void eventually(String what, BooleanSupplier condition) {
        until(what, () -> Optional.of(condition.getAsBoolean()).filter(holds -> holds));
    }
}
