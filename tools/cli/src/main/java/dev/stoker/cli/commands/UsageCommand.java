package dev.stoker.cli.commands;

import static java.util.Objects.requireNonNull;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.view.AdviceView;
import dev.stoker.cli.view.UsageView;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.usage.Prices;
import dev.stoker.client.usage.UsageReport;
import dev.stoker.client.usage.UsageReports;
import dev.stoker.definitions.value.Durations;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Shows what a run, or a pipeline's runs, asked for and used, and advises on sizes.")
public final class UsageCommand implements Callable<Integer> {
    private final CliContext cli;

    @Parameters(paramLabel = "ID", arity = "0..1", description = "The run.")
    @Nullable
    String id;

    @Mixin
    DateOption day;

    @Option(
            names = "--pipeline",
            paramLabel = "NAME",
            description = "In place of ID: totals this pipeline's runs, from the store alone.")
    @Nullable
    String pipeline;

    @Option(
            names = "--since",
            paramLabel = "DURATION",
            description = "How far back totals and advice look. The default is 30d.")
    String since = "30d";

    @Option(names = "--json", description = "Prints one JSON object.")
    boolean json;

    @Option(names = "--csv", description = "Prints a line for each pod.")
    boolean csv;

    @Option(names = "--advice", description = "Prints only the advice, as YAML.")
    boolean adviceAlone;

    @Mixin
    PriceOptions priceList;

    @Mixin
    ClusterOptions cluster;

    public UsageCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        if ((id == null) == (pipeline == null)) {
            throw Exit.usage("give either a run's id or --pipeline");
        }
        if (id == null && day.date != null) {
            throw Exit.usage("--date goes with a pipeline's name in place of ID, and not with --pipeline");
        }
        if (Stream.of(json, csv, adviceAlone).filter(given -> given).count() > 1) {
            throw Exit.usage("give only one of --json, --csv and --advice");
        }
        Duration period = Durations.parse(since);
        Prices prices = priceList.read(cli);
        try (StokerClient client = Clients.open(cli, cluster.selection())) {
            id = id == null ? null : day.runId(client, id);
            UsageReports usage = client.usage(Caller.ofProcess());
            UsageReport report = id != null
                    ? usage.ofRun(id, period, prices)
                    : usage.ofPipeline(requireNonNull(pipeline), period, prices);
            print(report, prices);
        }
        return Exit.OK;
    }

    private void print(UsageReport report, @Nullable Prices prices) {
        if (report.pods().isEmpty()) {
            cli.note(
                    "No usage of it is in " + report.store() + ". A pod's is saved as it ends, in the worker's store.");
        }
        if (json) {
            cli.json(report);
            return;
        }
        if (csv) {
            UsageView.csv(report.pods(), prices).forEach(cli::print);
            return;
        }
        if (!adviceAlone) {
            cli.print(heading(report) + "\n");
            UsageView.table(report.steps(), report.total(), prices).forEach(cli::print);
            cli.print("");
        }
        if (!report.advice().isEmpty()) {
            cli.print("# Advice from the runs of the last " + since);
            AdviceView.lines(report.advice()).forEach(cli::print);
        }
    }

    private String heading(UsageReport report) {
        if (id != null) {
            return id;
        }
        return report.pipeline() + ": " + report.runs() + (report.runs() == 1 ? " run" : " runs") + " in the last "
                + since;
    }
}
