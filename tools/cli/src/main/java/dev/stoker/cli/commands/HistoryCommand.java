package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.records.RunRecord;
import dev.stoker.worker.inspect.SparkHistory;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Opens Spark's History Server on a run's event logs, until it is interrupted.")
public final class HistoryCommand implements Callable<Integer> {
    private final CliContext cli;

    @Parameters(paramLabel = "ID", description = "The run.")
    String id;

    @Mixin
    DateOption day;

    @Option(names = "--port", description = "Its port on 127.0.0.1. The default is 18080, and 0 picks a free one.")
    int port = 18080;

    @Mixin
    ClusterOptions cluster;

    public HistoryCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() throws IOException {
        SparkHistory history;
        try (StokerClient client = Clients.open(cli, cluster.selection())) {
            id = day.runId(client, id);
            RunRecord run = client.records(Caller.ofProcess()).find(id);
            history = SparkHistory.of(run.status(), run.store());
        }
        int freePort = Ports.checkFree(port, "--port");
        int count = history.eventLogs().size();
        cli.note("Starting a History Server on " + count + (count == 1 ? " event log" : " event logs")
                + "; the first time, this fetches Spark.");
        history.serve(cli.env(), freePort, cli::print, cli.interrupts()::expect);
        return Exit.OK;
    }
}
