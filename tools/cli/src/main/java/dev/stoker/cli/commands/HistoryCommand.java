package dev.stoker.cli.commands;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.stoker.activities.Refused;
import dev.stoker.activities.logs.LastLines;
import dev.stoker.activities.store.Store;
import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.runs.SavedRun;
import dev.stoker.runners.local.HistoryServer;
import dev.stoker.runners.local.ProcessTree;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Opens Spark's History Server on a run's event logs, until it is interrupted.")
public final class HistoryCommand implements Callable<Integer> {
    private final CliContext shell;

    @Parameters(paramLabel = "ID", description = "The run.")
    String id;

    @Option(names = "--port", description = "Its port on 127.0.0.1. The default is 18080, and 0 picks a free one.")
    int port = 18080;

    @Mixin
    StoreOptions stores;

    public HistoryCommand(CliContext shell) {
        this.shell = shell;
    }

    @Override
    public Integer call() throws IOException {
        List<Path> logs = logs();
        int free = Ports.checkFree(port, "--port");
        Path folder = Files.createTempDirectory("stoker-history");
        try {
            Path events = Files.createDirectory(folder.resolve("events"));
            for (Path log : logs) {
                Files.createSymbolicLink(events.resolve(log.getFileName()), log);
            }
            shell.note("Starting a History Server on " + logs.size() + (logs.size() == 1 ? " event log" : " event logs")
                    + "; the first time, this fetches Spark.");
            serve(HistoryServer.command(shell.env(), events, free), folder.resolve("log"), "http://127.0.0.1:" + free);
        } finally {
            Store.delete(folder);
        }
        return Exit.OK;
    }

    private List<Path> logs() {
        try (StoreOptions open = stores) {
            SavedRun run = open.find(shell, id);
            List<Path> logs = run.status().ref().map(run.store()::events).orElse(List.of());
            if (logs.isEmpty()) {
                throw new Exit(
                        Exit.TROUBLE,
                        "the store " + run.store() + " has no event log of " + id
                                + ": no Spark application of it has started, its steps set spark.eventLog.dir, or the worker has another store");
            }
            return logs;
        }
    }

    private void serve(ProcessBuilder command, Path log, String url) throws IOException {
        CompletableFuture<Void> interrupted = shell.interrupts().expect();
        try (ProcessTree server = new ProcessTree(
                command.redirectErrorStream(true).redirectOutput(log.toFile()),
                UUID.randomUUID().toString())) {
            while (!interrupted.isDone()
                    && server.process().isAlive()
                    && !Files.readString(log).contains("started at")) {
                Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(200));
            }
            if (server.process().isAlive()) {
                shell.print(url);
            }
            CompletableFuture.anyOf(interrupted, server.process().onExit()).join();
        }
        if (!interrupted.isDone()) {
            throw new Refused("the History Server has stopped:\n" + String.join("\n", LastLines.of(log)));
        }
    }
}
