package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Definitions;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.runs.Deployments;
import dev.stoker.cli.runs.RunInput;
import dev.stoker.cli.runs.ServerRuns;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.model.Pipeline;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Stores a pipeline and its files in Temporal under its name, and starts its schedule.")
public final class DeployCommand implements Callable<Integer> {
    private final CliContext shell;

    @Parameters(paramLabel = "FILE", description = "The definition.")
    String file;

    @Option(names = "--on", description = "local or kubernetes, the default. Scheduled local steps run on a worker.")
    On on = On.kubernetes;

    @Mixin
    ParamOptions params;

    @Mixin
    ClusterOptions cluster;

    public DeployCommand(CliContext shell) {
        this.shell = shell;
    }

    @Override
    public Integer call() {
        cluster.refuseOtherCluster();
        Loaded loaded = Definitions.load(file, params.profile, on.name());
        loaded.warnings().forEach(warning -> shell.note(warning.render()));
        Map<String, Object> values = params.values();
        Pipeline pipeline = loaded.definition().pipeline();
        // Nobody is there to give a scheduled run what it lacks.
        if (pipeline.schedule() != null) {
            Definitions.checkParams(loaded, values);
        } else {
            loaded.knownParams(values, Definitions.facts(loaded));
        }
        RunInput submission = RunInput.of(shell.store(), loaded, values, cluster.checkedNamespace());
        try (ServerRuns runs = ServerRuns.require(shell, "deploy")) {
            Deployments.Summary stored = new Deployments(runs.temporal()).put(submission, shell.taskQueue());
            shell.print("Deployed " + stored.name()
                    + (stored.paused() ? ", paused" : stored.next() == null ? "" : "; next run at " + stored.next()));
        }
        return Exit.OK;
    }
}
