package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.view.PlanView;
import dev.stoker.client.definition.ParamChecks;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.plan.Plan;
import dev.stoker.definitions.value.NodeSize;
import dev.stoker.worker.inspect.Planner;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Shows what a run would do: its graph, its commands, and its pods with their memory.")
public final class PlanCommand implements Callable<Integer> {
    enum Format {
        text,
        mermaid,
        dot
    }

    private final CliContext cli;

    @Parameters(paramLabel = "FILE", description = "The definition.")
    String file;

    @Option(names = "--format", description = "text, or the graph as mermaid or dot.")
    Format format = Format.text;

    @Option(names = "--json", description = "Prints the plan as one JSON object.")
    boolean json;

    @Option(
            names = "--node",
            paramLabel = "CPU,MEMORY",
            description =
                    "Shows how executors fill a node with this much free, as in 16cpu,64Gi. With a cluster option, the cluster's nodes are measured instead.")
    @Nullable
    String node;

    @Mixin
    ParamOptions params;

    @Mixin
    ClusterOptions cluster;

    public PlanCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        Loaded loaded = new DefinitionArgument(file).load(params.profile, null);
        loaded.warnings().forEach(warning -> cli.note(warning.render()));
        Optional<NodeSize> size = Optional.ofNullable(node).map(NodeSize::parse);
        Planner planner = new Planner(loaded, params.values(), ParamChecks.facts(loaded, Instant.now()));
        Plan plan =
                size.isEmpty() && cluster.given() ? planner.forCluster(cluster.require(cli)) : planner.forNode(size);
        if (json) {
            cli.json(plan);
        } else {
            cli.print(
                    switch (format) {
                        case text -> PlanView.text(plan);
                        case mermaid -> PlanView.mermaid(plan);
                        case dot -> PlanView.dot(plan);
                    });
        }
        return Exit.OK;
    }
}
