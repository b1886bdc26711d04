package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.view.FollowView;
import dev.stoker.cli.view.RunView;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.records.RunRecords;
import dev.stoker.client.runs.Runs;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Shows a run and its steps.")
public final class StatusCommand implements Callable<Integer> {
    private final CliContext cli;

    @Parameters(paramLabel = "ID", description = "The run.")
    String id;

    @Mixin
    DateOption day;

    @Option(
            names = {"-w", "--watch"},
            description = "Follows it to its end, and exits 1 unless it succeeded.")
    boolean watch;

    @Option(names = "--json", description = "Prints the run as one JSON object.")
    boolean json;

    public StatusCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        try (StokerClient client = Clients.open(cli)) {
            id = day.runId(client, id);
            Runs runs = client.runs(Caller.ofProcess());
            RunRecords records = client.records(Caller.ofProcess());
            if (watch) {
                return new FollowView(cli, records, json).follow(runs.attach(id));
            }
            RunView.print(cli, records.of(runs.status(id)), json);
            return Exit.OK;
        }
    }
}
