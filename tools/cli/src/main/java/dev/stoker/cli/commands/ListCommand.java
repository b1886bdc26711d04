package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.runs.Deployments;
import dev.stoker.cli.runs.Runs;
import dev.stoker.cli.runs.ServerRuns;
import dev.stoker.cli.view.RunView;
import dev.stoker.cli.view.Table;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Phase;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(description = "Lists runs, the newest first.")
public final class ListCommand implements Callable<Integer> {
    private final CliContext shell;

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

    public ListCommand(CliContext shell) {
        this.shell = shell;
    }

    @Override
    public Integer call() {
        if (limit < 1) {
            throw Exit.usage("--limit must be at least 1");
        }
        if (deployed) {
            pipelines();
        } else {
            runs();
        }
        return Exit.OK;
    }

    private void runs() {
        try (Runs runs = Runs.open(shell)) {
            List<Runs.Summary> found = runs.list()
                    .filter(run -> (pipeline == null || pipeline.equals(run.pipeline()))
                            && (phase == null || phase == run.phase()))
                    .limit(limit)
                    .map(run -> run.phase().ended()
                            ? run
                            : runs.stuck(run.id()).map(run::stuckBecause).orElse(run))
                    .sorted(Comparator.comparing(Runs.Summary::startedAt).reversed())
                    .toList();
            Table table = new Table("ID", "PIPELINE", "PHASE", "STARTED", "TOOK");
            found.forEach(run -> table.row(
                    run.id(),
                    run.pipeline(),
                    run.phase().name(),
                    RunView.time(run.startedAt()),
                    RunView.took(run.startedAt(), run.endedAt(), Instant.now())));
            print("runs", found, table);
            // Beside the table, whose columns scripts read.
            found.stream()
                    .filter(run -> !json && run.stuck() != null)
                    .forEach(run -> shell.note(Texts.printable(run.id() + " is stuck: " + run.stuck())));
        }
    }

    private void pipelines() {
        try (ServerRuns runs = ServerRuns.require(shell, "a list of deployed pipelines")) {
            List<Deployments.Summary> found = new Deployments(runs.temporal()).list();
            Table table = new Table("NAME", "NEXT RUN");
            found.forEach(each -> table.row(
                    each.name(),
                    each.paused() ? "paused" : each.next() == null ? "not scheduled" : RunView.time(each.next())));
            print("pipelines", found, table);
        }
    }

    private void print(String name, List<?> found, Table table) {
        if (json) {
            shell.json(Map.of(name, found));
        } else {
            table.lines().forEach(shell::print);
        }
    }
}
