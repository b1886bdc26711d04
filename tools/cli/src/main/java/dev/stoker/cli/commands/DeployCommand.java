package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.pipelines.DeployRequest;
import dev.stoker.client.pipelines.DeployedPipeline;
import dev.stoker.definitions.load.Loaded;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Stores a pipeline and its files in Temporal under its name, and starts its schedule.")
public final class DeployCommand implements Callable<Integer> {
    private final CliContext cli;

    @Parameters(paramLabel = "FILE", description = "The definition.")
    String file;

    @Option(names = "--on", description = "local or kubernetes, the default. Scheduled local steps run on a worker.")
    On on = On.kubernetes;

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
        // The file is loaded here so that its warnings are shown even if the deploy then fails.
        Loaded loaded = new DefinitionArgument(file).load(params.profile, on.name());
        loaded.warnings().forEach(warning -> cli.note(warning.render()));
        DeployRequest request = DeployRequest.of((profile, runner) -> loaded)
                .withProfile(params.profile)
                .withOn(on.name())
                .withParams(params.values())
                .withNamespace(cluster.namespace);
        try (StokerClient client = Clients.open(cli)) {
            cli.print(describe(
                    client.pipelines(Caller.ofProcess()).deploy(request).pipeline()));
        }
        return Exit.OK;
    }

    private static String describe(DeployedPipeline pipeline) {
        String deployed = "Deployed " + pipeline.name();
        if (pipeline.paused()) {
            return deployed + ", paused";
        }
        return pipeline.next() == null ? deployed : deployed + "; next run at " + pipeline.next();
    }
}
