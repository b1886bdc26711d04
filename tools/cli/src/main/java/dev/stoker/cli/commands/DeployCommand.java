package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.pipelines.DeployChange;
import dev.stoker.client.pipelines.DeployFiles;
import dev.stoker.client.pipelines.Pipelines;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Stores pipelines and their files in Temporal under their names, and starts their schedules.")
public final class DeployCommand implements Callable<Integer> {
    private final CliContext cli;

    @Parameters(paramLabel = "FILE|DIR", arity = "1..*", description = "Definitions, or folders of them.")
    List<Path> paths;

    @Option(names = "--on", description = "local or kubernetes, the default. Scheduled local steps run on a worker.")
    On on = On.kubernetes;

    @Option(
            names = "--prune",
            description = "Undeploys the pipelines of this runner and namespace that are not in the folder.")
    boolean prune;

    @Mixin
    DeployOutput output;

    @Mixin
    ParamOptions params;

    @Mixin
    ClusterOptions cluster;

    public DeployCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        cluster.refuseOtherCluster();
        DeployFiles request = DeployFiles.of(paths)
                .reader(file -> new DefinitionArgument(file.toString()))
                .params(params.values())
                .profile(params.profile)
                .on(on.name())
                .namespace(cluster.namespace)
                .prune(prune)
                .onWarning(warning -> cli.note(warning.render()))
                .onSkip(cli::note);
        boolean isOneFile = paths.size() == 1 && !Files.isDirectory(paths.get(0));
        try (StokerClient client = Clients.open(cli)) {
            Pipelines pipelines = client.pipelines(Caller.ofProcess());
            output.finish(cli, pipelines, pipelines.plan(request), change -> {
                if (change.action() != DeployChange.Action.Unchanged) {
                    return "Deployed " + change.name();
                }
                if (!isOneFile) {
                    return "Unchanged " + change.name();
                }
                // Scripts read the line that one file's deploy prints, so that stays the same.
                cli.note(change.name() + " is unchanged");
                return "Deployed " + change.name();
            });
        }
        return Exit.OK;
    }
}
