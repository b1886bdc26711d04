package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.runs.Deployments;
import dev.stoker.cli.runs.ServerRuns;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(description = "Removes a deployed pipeline and its schedule. Its runs go on.")
public final class UndeployCommand implements Callable<Integer> {
    private final CliContext shell;

    @Parameters(paramLabel = "NAME", description = "The pipeline.")
    String name;

    public UndeployCommand(CliContext shell) {
        this.shell = shell;
    }

    @Override
    public Integer call() {
        try (ServerRuns runs = ServerRuns.require(shell, "undeploy")) {
            new Deployments(runs.temporal()).delete(name);
        }
        shell.print("Undeployed " + name);
        return Exit.OK;
    }
}
