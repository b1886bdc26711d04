package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.worker.inspect.SparkUi;
import dev.stoker.workflows.api.RunStatus;
import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Forwards a port to the Spark UI of a running step, until it is interrupted or the driver ends.")
public final class UiCommand implements Callable<Integer> {
    private final CliContext cli;

    @Parameters(index = "0", paramLabel = "ID", description = "The run.")
    String id;

    @Mixin
    DateOption day;

    @Parameters(index = "1", paramLabel = "STEP", description = "A Spark step, or a session as session:NAME.")
    String step;

    @Option(names = "--port", description = "The port on 127.0.0.1. The default is 4040, and 0 picks a free one.")
    int port = SparkUi.PORT;

    @Mixin
    ClusterOptions cluster;

    public UiCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() throws IOException {
        RunStatus run;
        try (StokerClient client = Clients.open(cli)) {
            id = day.runId(client, id);
            run = client.runs(Caller.ofProcess()).status(id);
        }
        SparkUi ui = SparkUi.of(run, step);
        CompletableFuture<Void> interrupted = cli.interrupts().expect();
        ui.forward(cluster.require(cli), Ports.checkFree(port, "--port"), cli::print, interrupted);
        if (!interrupted.isDone()) {
            cli.note("The driver has ended. To see it again: stoker history " + id);
        }
        return Exit.OK;
    }
}
