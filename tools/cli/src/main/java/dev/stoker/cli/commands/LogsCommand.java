package dev.stoker.cli.commands;

import static java.util.Objects.requireNonNullElse;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.stoker.activities.Refused;
import dev.stoker.activities.logs.LogFilter;
import dev.stoker.activities.store.LogLine;
import dev.stoker.activities.store.Store;
import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.runs.Runs;
import dev.stoker.cli.runs.SavedRun;
import dev.stoker.cli.view.LogFeed;
import dev.stoker.cli.view.LogPrinter;
import dev.stoker.definitions.Texts;
import dev.stoker.worker.inspect.LivePods;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Prints the logs of a run's steps, drivers and executors, merged in order of time.")
public final class LogsCommand implements Callable<Integer> {
    private static final Duration POLL = Duration.ofMillis(300);

    private static final int LOOKS_PER_PULL = 5;
    private static final int MOST_CONTEXT = 1_000;

    private final CliContext shell;

    @Parameters(index = "0", paramLabel = "ID", description = "The run.")
    String id;

    @Parameters(index = "1", arity = "0..1", paramLabel = "STEP", description = "One step, with its items.")
    @Nullable
    String step;

    @Option(
            names = {"-f", "--follow"},
            description = "Goes on until the step or the run has ended.")
    boolean follow;

    @Option(names = "--attempt", paramLabel = "N", description = "Only this attempt.")
    @Nullable
    Integer attempt;

    @Option(names = "--timestamps", description = "Starts each line with its time.")
    boolean timestamps;

    @Option(names = "--no-prefix", description = "Leaves out the name of each line's step.")
    boolean noPrefix;

    @Option(names = "--level", description = "Only lines of at least this level: trace, debug, info, warn or error.")
    @Nullable
    String level;

    @Option(names = "--grep", paramLabel = "REGEX", description = "Only lines that match this RE2 pattern.")
    @Nullable
    String grep;

    @Option(
            names = {"-C", "--context-lines"},
            paramLabel = "N",
            description = "Also N lines of the same log before and after each.")
    int context;

    @Option(
            names = {"-o", "--output"},
            paramLabel = "FILE",
            description = "Writes them to one file.")
    @Nullable
    Path output;

    @Mixin
    StoreOptions stores;

    public LogsCommand(CliContext shell) {
        this.shell = shell;
    }

    @Override
    public Integer call() throws IOException {
        if (context < 0 || context > MOST_CONTEXT) {
            throw Exit.usage("-C takes 0 to " + MOST_CONTEXT + " lines");
        }
        Supplier<LogFilter> filters = level == null && grep == null ? null : LogFilter.of(level, grep);
        try (Runs runs = Runs.open(shell);
                StoreOptions open = stores) {
            SavedRun run = open.find(shell, runs, id);
            checkStep(run.status());
            try (PrintWriter file = output == null ? null : new PrintWriter(Files.newBufferedWriter(output))) {
                PrintWriter out = requireNonNullElse(file, shell.out());
                print(runs, run, out, new LogPrinter(out::println, this::format, filters, context));
                if (file != null && file.checkError()) {
                    throw new Refused("could not write all of " + output);
                }
            }
        }
        return Exit.OK;
    }

    private void print(Runs runs, SavedRun first, PrintWriter out, LogPrinter printer) {
        Store store = first.store();
        RunStatus run = first.status();
        LogFeed feed = new LogFeed(
                store, (each, number) -> isChosen(each) && (attempt == null || attempt.equals(number)), true);
        try (LivePods live = new LivePods(store, () -> stores.cluster.asked(shell))) {
            for (int look = 0; ; look++) {
                checkStep(run);
                if (look % LOOKS_PER_PULL == 0 || run.phase().ended()) {
                    new SavedRun(run, store).pullLogs(this::isChosen);
                }
                live.fetch(run, this::isChosen);
                feed.drain(run, printer);
                if (out.checkError() || !follow || run.phase().ended() || isQuiet(run, feed)) {
                    break;
                }
                Uninterruptibles.sleepUninterruptibly(POLL);
                run = runs.status(id);
            }
        }
        if (!feed.foundAny()
                && run.parts().stream()
                        .anyMatch(each -> isChosen(each) && !each.attempts().isEmpty())) {
            shell.note(
                    "No such log is in the store " + store
                            + ". Set STOKER_STORE to the worker's store, or give the --namespace of a worker that the chart installed.");
        }
    }

    /** A step's last lines are saved just after its end is known. */
    private boolean isQuiet(RunStatus run, LogFeed feed) {
        List<StepStatus> chosen = run.parts().stream().filter(this::isChosen).toList();
        return step != null
                && !chosen.isEmpty()
                && chosen.stream().allMatch(each -> each.phase().ended())
                && feed.isQuietFor(Duration.ofSeconds(2));
    }

    private void checkStep(RunStatus run) {
        if (step != null
                && !run.parts().isEmpty()
                && run.parts().stream().noneMatch(each -> isChosen(each) || (follow && isWithin(step, each.name())))) {
            throw Exit.usage("the run has no step " + Texts.quote(step) + "; "
                    + Texts.suggest(
                            step, run.parts().stream().map(StepStatus::name).toList()));
        }
    }

    private boolean isChosen(StepStatus each) {
        return step == null || isWithin(each.name(), step);
    }

    private static boolean isWithin(String name, String outer) {
        return name.equals(outer) || name.startsWith(outer + "[") || name.startsWith(outer + "/");
    }

    private String format(String source, LogLine line) {
        return (timestamps ? line.time() + " " : "") + (noPrefix ? "" : source + " | ") + line.text();
    }
}
