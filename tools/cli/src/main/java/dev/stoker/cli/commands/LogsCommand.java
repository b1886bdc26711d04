package dev.stoker.cli.commands;

import dev.stoker.activities.store.Store;
import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.view.LogPrinter;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.logs.LiveLogs;
import dev.stoker.client.logs.LogReader;
import dev.stoker.client.logs.LogRequest;
import dev.stoker.worker.inspect.LivePods;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Prints the logs of a run's steps, drivers and executors, merged in order of time.")
public final class LogsCommand implements Callable<Integer> {
    private final CliContext cli;

    @Parameters(index = "0", paramLabel = "ID", description = "The run.")
    String id;

    @Mixin
    DateOption day;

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
    ClusterOptions cluster;

    public LogsCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() throws IOException {
        if (context < 0 || context > LogRequest.MAX_CONTEXT_LINES) {
            throw Exit.usage("-C takes 0 to " + LogRequest.MAX_CONTEXT_LINES + " lines");
        }
        try (StokerClient client = Clients.open(cli, cluster.selection())) {
            id = day.runId(client, id);
            LogRequest request = LogRequest.ofRun(id)
                    .step(step)
                    .attempt(attempt)
                    .level(level)
                    .grep(grep)
                    .contextLines(context)
                    .follow(follow)
                    .liveLogs(this::livePods);

            LogReader logs = client.logs(Caller.ofProcess()).open(request);
            if (output == null) {
                print(logs, cli.out());
                return Exit.OK;
            }
            try (PrintWriter file = new PrintWriter(Files.newBufferedWriter(output))) {
                print(logs, file);
                if (file.checkError()) {
                    throw new Exit(Exit.TROUBLE, "could not write all of " + output);
                }
            }
        }
        return Exit.OK;
    }

    private void print(LogReader logs, PrintWriter out) {
        LogReader.Result result = logs.read(new LogPrinter(out, timestamps, !noPrefix));
        if (result.missing()) {
            cli.note(
                    "No such log is in the store " + result.store()
                            + ". Set STOKER_STORE to the worker's store, or give the --namespace of a worker that the chart installed.");
        }
    }

    private LiveLogs livePods(Store store) {
        LivePods pods = new LivePods(store, () -> cluster.findIfNamed(cli));
        return new LiveLogs() {
            @Override
            public void fetch(RunStatus run, Predicate<StepStatus> chosen) {
                pods.fetch(run, chosen);
            }

            @Override
            public void close() {
                pods.close();
            }
        };
    }
}
