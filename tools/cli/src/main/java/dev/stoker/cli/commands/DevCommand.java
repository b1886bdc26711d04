package dev.stoker.cli.commands;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.executions.TemporalServer;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.activities.support.ProcessIdentity;
import dev.stoker.cli.CliContext;
import dev.stoker.cli.Exit;
import dev.stoker.cli.runs.DevServer;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.runners.local.ProcessTree;
import dev.stoker.runners.local.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(description = "Starts a Temporal server that keeps its state in a file, its Web UI, and a worker.")
public final class DevCommand implements Callable<Integer> {
    private final CliContext shell;

    @Option(names = "--port", description = "Temporal's port on 127.0.0.1. The default is 7233.")
    int port = 7233;

    @Option(names = "--ui-port", paramLabel = "PORT", description = "The Web UI's. The default is 1000 above --port.")
    @Nullable
    Integer uiPort;

    @Option(names = "--db", paramLabel = "FILE", description = "The database. The default is temporal.db in the store.")
    @Nullable
    Path database;

    @Mixin
    ClusterOptions cluster;

    public DevCommand(CliContext shell) {
        this.shell = shell;
    }

    @Override
    public Integer call() throws IOException {
        Path program = Programs.find("temporal", shell.env())
                .orElseThrow(
                        () -> new Refused(
                                "stoker dev needs Temporal's 'temporal' command on the PATH; see https://docs.temporal.io/cli"));
        int ui = requireNonNullElse(uiPort, port + 1000);
        Stream.of(port, ui).forEach(each -> Ports.checkFree(each, "--port or --ui-port"));
        Optional<KubeContext> kubernetes = cluster.given() ? cluster.find() : Optional.empty();
        Path folder = shell.store().create(shell.store().root());
        Path log = folder.resolve("temporal.log");
        Path file = requireNonNullElse(database, folder.resolve("temporal.db")).toAbsolutePath();
        Files.createDirectories(requireNonNull(file.getParent()));
        ProcessBuilder command = new ProcessBuilder(DevServer.command(program.toString(), port, ui, file))
                .redirectErrorStream(true)
                .redirectOutput(log.toFile());
        CompletableFuture<Void> interrupted = shell.interrupts().expect();
        try (ProcessTree server = new ProcessTree(command, ProcessIdentity.current())) {
            try (TemporalConnection temporal = connect(server, log)) {
                shell.print("export TEMPORAL_ADDRESS=127.0.0.1:" + port);
                shell.note("Web UI: http://127.0.0.1:" + ui + "   Database: " + file);
                WorkerCommand.serve(
                        shell,
                        temporal,
                        kubernetes,
                        Policy.fromEnvironment(shell.env(), Policy.DEFAULT),
                        null,
                        () -> {},
                        CompletableFuture.anyOf(interrupted, server.process().onExit()));
            }
            server.terminate(Duration.ofSeconds(5));
            server.process().onExit().join();
        }
        if (!interrupted.isDone()) {
            throw new Refused("Temporal has stopped; see " + log);
        }
        return Exit.OK;
    }

    private TemporalConnection connect(ProcessTree server, Path log) {
        for (int tries = 1; ; tries++) {
            try {
                return TemporalServer.at("127.0.0.1:" + port).connect(Duration.ofSeconds(1));
            } catch (Refused | Unavailable e) {
                if (tries == 60 || !server.process().isAlive()) {
                    throw new Refused("Temporal did not start; see " + log);
                }
            }
        }
    }
}
