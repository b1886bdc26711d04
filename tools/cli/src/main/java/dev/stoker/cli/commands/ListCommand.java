package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.view.RunView;
import dev.stoker.cli.view.Table;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.api.RunSummary;
import dev.stoker.client.pipelines.DeployedPipeline;
import dev.stoker.client.runs.RunQuery;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.expression.Values;
import dev.stoker.definitions.run.Phase;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(description = "Lists runs, the newest first.")
public final class ListCommand implements Callable<Integer> {
    private static final int MAX_PARAMS_WIDTH = 80;

    private final CliContext cli;

    @Option(names = "--pipeline", paramLabel = "NAME", description = "Only this pipeline's runs.")
    @Nullable
    String pipeline;

    @Option(names = "--phase", description = "Only runs that are Running, Succeeded, Failed or Cancelled.")
    @Nullable
    Phase phase;

    @Option(names = "--limit", paramLabel = "N", description = "The most to list. The default is 50.")
    int limit = 50;

    @Option(names = "--deployed", description = "Lists deployed pipelines instead.")
    boolean deployed;

    @Option(names = "--json", description = "Prints one JSON object.")
    boolean json;

    public ListCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        if (limit < 1) {
            throw Exit.usage("--limit must be at least 1");
        }
        try (StokerClient client = Clients.open(cli)) {
            if (deployed) {
                printPipelines(client.pipelines(Caller.ofProcess()).list());
            } else {
                printRuns(client.runs(Caller.ofProcess()).list(new RunQuery(pipeline, phase, limit)));
            }
        }
        return Exit.OK;
    }

    private void printRuns(List<RunSummary> runs) {
        if (json) {
            cli.json(Map.of("runs", runs));
            return;
        }
        Table table = new Table("ID", "PIPELINE", "PHASE", "STARTED", "TOOK", "DATE", "PARAMS");
        for (RunSummary run : runs) {
            String took = RunView.took(run.startedAt(), run.endedAt(), Instant.now());
            table.row(
                    run.id(),
                    run.pipeline(),
                    run.phase().name(),
                    RunView.time(run.startedAt()),
                    took,
                    Objects.toString(run.date(), "?"),
                    params(run));
        }
        table.lines().forEach(cli::print);
        // These go to stderr rather than into the table, because scripts read its columns.
        for (RunSummary run : runs) {
            if (run.stuck() != null) {
                cli.note(run.id() + " is stuck: " + run.stuck());
            }
        }
    }

    private static String params(RunSummary run) {
        if (run.params() == null) {
            return "?";
        }
        return Texts.cut(
                run.params().entrySet().stream()
                        .map(param -> param.getKey() + "=" + Values.text(Values.normalize(param.getValue())))
                        .collect(Collectors.joining(" ")),
                MAX_PARAMS_WIDTH);
    }

    private void printPipelines(List<DeployedPipeline> pipelines) {
        if (json) {
            cli.json(Map.of("pipelines", pipelines));
            return;
        }
        Table table = new Table("NAME", "NEXT RUN");
        pipelines.forEach(each -> table.row(each.name(), nextRun(each)));
        table.lines().forEach(cli::print);
    }

    private static String nextRun(DeployedPipeline pipeline) {
        if (pipeline.paused()) {
            return "paused";
        }
        return pipeline.next() == null ? "not scheduled" : RunView.time(pipeline.next());
    }
}
