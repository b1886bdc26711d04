package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(description = "Removes a deployed pipeline and its schedule. Its runs go on.")
public final class UndeployCommand implements Callable<Integer> {
    private final CliContext cli;

    @Parameters(paramLabel = "NAME", description = "The pipeline.")
    String name;

    public UndeployCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        try (StokerClient client = Clients.open(cli)) {
            noteDropped(cli, client.pipelines(Caller.ofProcess()).undeploy(name));
        }
        cli.print("Undeployed " + name);
        return Exit.OK;
    }

    static void noteDropped(CliContext cli, int dropped) {
        if (dropped > 0) {
            cli.note("Dropped " + dropped + (dropped == 1 ? " queued time." : " queued times."));
        }
    }
}
