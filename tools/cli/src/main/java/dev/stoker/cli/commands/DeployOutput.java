package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.client.pipelines.DeployChange;
import dev.stoker.client.pipelines.DeployListener;
import dev.stoker.client.pipelines.DeployPlan;
import dev.stoker.client.pipelines.DeployedPipeline;
import dev.stoker.client.pipelines.Pipelines;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import picocli.CommandLine.Option;

/** The options of a command that has a plan to show or carry out. */
final class DeployOutput {
    /** What {@code --json} prints. {@code diffs} is by pipeline, and only a dry run has any. */
    record Report(boolean dryRun, List<DeployChange> changes, Map<String, String> diffs) {}

    @Option(names = "--dry-run", description = "Shows what would change, as a diff, and changes nothing.")
    boolean dryRun;

    @Option(names = "--json", description = "Prints the changes as one JSON object.")
    boolean json;

    /** {@code headline} starts the line of a pipeline that has been deployed. */
    void finish(CliContext cli, Pipelines pipelines, DeployPlan plan, Function<DeployChange, String> headline) {
        Consumer<String> lines = json ? cli::note : cli::print;
        Map<String, String> diffs = new LinkedHashMap<>();
        for (DeployChange change : plan.changes()) {
            change.notes().forEach(note -> cli.note(change.name() + ": " + note));
            if (dryRun) {
                lines.accept(intent(change));
                List<String> diff = plan.diff(change.name());
                if (!json) {
                    diff.forEach(cli::print);
                } else if (!diff.isEmpty()) {
                    diffs.put(change.name(), String.join("\n", diff) + "\n");
                }
            }
        }
        if (!dryRun) {
            pipelines.apply(plan, new DeployListener() {
                @Override
                public void deployed(DeployChange change, DeployedPipeline pipeline) {
                    lines.accept(headline.apply(change) + outlook(pipeline));
                }

                @Override
                public void undeployed(DeployChange change, int dropped) {
                    UndeployCommand.noteDropped(cli, dropped);
                    lines.accept("Undeployed " + change.name());
                }
            });
        }
        if (json) {
            cli.json(new Report(dryRun, plan.changes(), diffs));
        }
    }

    private static String intent(DeployChange change) {
        return switch (change.action()) {
            case Create -> "Would deploy " + change.name() + ", which is new, as version " + change.version();
            case Update -> "Would deploy " + change.name() + " as version " + change.version();
            case Unchanged -> "Unchanged " + change.name();
            case Undeploy -> "Would undeploy " + change.name();
        };
    }

    /** Ends a line about a pipeline. */
    static String outlook(DeployedPipeline pipeline) {
        if (pipeline.paused()) {
            return ", paused";
        }
        return pipeline.next() == null ? "" : "; next run at " + pipeline.next();
    }
}
