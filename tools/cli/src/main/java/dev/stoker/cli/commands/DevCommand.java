package dev.stoker.cli.commands;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.activities.store.Store;
import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.StokerClient;
import dev.stoker.worker.WorkerService;
import dev.stoker.worker.dev.DevServer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(description = "Starts a Temporal server that keeps its state in a file, its Web UI, and a worker.")
public final class DevCommand implements Callable<Integer> {
    private final CliContext cli;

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

    public DevCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() throws IOException {
        String program = DevServer.findProgram(cli.env());
        int chosenUiPort = requireNonNullElse(uiPort, port + 1000);
        Ports.checkFree(port, "--port or --ui-port");
        Ports.checkFree(chosenUiPort, "--port or --ui-port");
        Optional<KubeContext> kubernetes = cluster.given() ? cluster.find(cli) : Optional.empty();
        Path folder;
        String taskQueue;
        try (StokerClient client = Clients.open(cli)) {
            Store store = client.backend().stores().configured();
            folder = store.create(store.root());
            taskQueue = client.backend().taskQueue();
        }
        Path chosenDatabase = requireNonNullElse(database, folder.resolve("temporal.db"));

        DevServer server = new DevServer(program, port, chosenUiPort, chosenDatabase.toAbsolutePath());
        WorkerService worker = new WorkerService(cli.env(), taskQueue, kubernetes, null);
        server.run(
                worker,
                folder.resolve("temporal.log"),
                () -> announce(server),
                cli.interrupts().expect());
        return Exit.OK;
    }

    private void announce(DevServer server) {
        cli.print("export TEMPORAL_ADDRESS=" + server.address());
        cli.note("Web UI: " + server.webUi() + "   Database: " + server.database());
    }
}
