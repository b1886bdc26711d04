package dev.stoker.worker.inspect;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.stoker.activities.Refused;
import dev.stoker.activities.logs.LastLines;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Disk;
import dev.stoker.runners.local.HistoryServer;
import dev.stoker.runners.local.ProcessTree;
import dev.stoker.workflows.api.RunStatus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Spark's History Server on the event logs of one run. */
public record SparkHistory(List<Path> eventLogs) {
    private static final Duration STARTUP_POLL = Duration.ofMillis(200);

    /** Fetches the run's event logs if the store is remote. Throws {@link Refused} if it has none. */
    public static SparkHistory of(RunStatus run, Store store) {
        List<Path> logs = run.ref().map(store::events).orElse(List.of());
        if (logs.isEmpty()) {
            throw new Refused(
                    "the store " + store + " has no event log of " + run.id()
                            + ": no Spark application of it has started, its steps set spark.eventLog.dir, or the worker has another store");
        }
        return new SparkHistory(logs);
    }

    /**
     * Serves on 127.0.0.1 until it is stopped, and throws {@link Refused} if the server ends before that.
     *
     * @param onReady gets the server's address
     * @param stop gives the future that stops the server. It is called only once Spark has been fetched, so that a signal
     *     during the download ends the process in the usual way.
     */
    public void serve(
            Map<String, String> env, int port, Consumer<String> onReady, Supplier<CompletableFuture<Void>> stop)
            throws IOException {
        Path folder = Files.createTempDirectory("stoker-history");
        try {
            Path events = Files.createDirectory(folder.resolve("events"));
            for (Path log : eventLogs) {
                Files.createSymbolicLink(events.resolve(log.getFileName()), log);
            }
            ProcessBuilder command = HistoryServer.command(env, events, port);
            run(command, folder.resolve("log"), () -> onReady.accept("http://127.0.0.1:" + port), stop.get());
        } finally {
            Disk.deleteTree(folder);
        }
    }

    private static void run(ProcessBuilder command, Path output, Runnable onReady, CompletableFuture<Void> stop)
            throws IOException {
        command.redirectErrorStream(true).redirectOutput(output.toFile());
        try (ProcessTree server = new ProcessTree(command, UUID.randomUUID().toString())) {
            Process process = server.process();
            while (!stop.isDone()
                    && process.isAlive()
                    && !Files.readString(output).contains("started at")) {
                Uninterruptibles.sleepUninterruptibly(STARTUP_POLL);
            }
            if (process.isAlive()) {
                onReady.run();
            }
            CompletableFuture.anyOf(stop, process.onExit()).join();
        }
        if (!stop.isDone()) {
            throw new Refused("the History Server has stopped:\n" + String.join("\n", LastLines.of(output)));
        }
    }
}
