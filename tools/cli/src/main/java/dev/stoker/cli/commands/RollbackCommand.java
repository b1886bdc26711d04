package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.pipelines.DeployChange;
import dev.stoker.client.pipelines.DeployPlan;
import dev.stoker.client.pipelines.Pipelines;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(description = "Deploys an earlier version of a pipeline, with its files, parameters and profile.")
public final class RollbackCommand implements Callable<Integer> {
    private final CliContext cli;

    @Parameters(index = "0", paramLabel = "NAME", description = "The pipeline.")
    String name;

    @Parameters(
            index = "1",
            arity = "0..1",
            paramLabel = "VERSION",
            description = "A version, or its start. The default is the one before.")
    @Nullable
    String version;

    @Mixin
    DeployOutput output;

    @Mixin
    ClusterOptions cluster;

    public RollbackCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        try (StokerClient client = Clients.open(cli, cluster.selection())) {
            Pipelines pipelines = client.pipelines(Caller.ofProcess());
            DeployPlan plan = pipelines.planRollback(name, version, warning -> cli.note(warning.render()));
            output.finish(
                    cli,
                    pipelines,
                    plan,
                    change -> (change.action() == DeployChange.Action.Unchanged
                                    ? name + " is already at version "
                                    : "Rolled " + name + " back to version ")
                            + change.version());
        }
        return Exit.OK;
    }
}
