package dev.stoker.cli.commands;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.usage.PodUsage;
import dev.stoker.activities.usage.SavedUsage;
import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.runs.SavedRun;
import dev.stoker.cli.view.UsageView;
import dev.stoker.client.usage.Advice;
import dev.stoker.client.usage.Prices;
import dev.stoker.client.usage.UsageRow;
import dev.stoker.definitions.value.Durations;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Shows what a run, or a pipeline's runs, asked for and used, and advises on sizes.")
public final class UsageCommand implements Callable<Integer> {
    record Report(
            @Nullable String id,
            String pipeline,
            long runs,
            @Nullable String currency,
            List<UsageRow> steps,
            UsageRow total,
            List<Advice> advice) {}

    private final CliContext shell;

    @Parameters(paramLabel = "ID", arity = "0..1", description = "The run.")
    @Nullable
    String id;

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
    StoreOptions stores;

    public UsageCommand(CliContext shell) {
        this.shell = shell;
    }

    @Override
    public Integer call() {
        if ((id == null) == (pipeline == null)) {
            throw Exit.usage("give either a run's id or --pipeline");
        } else if (Stream.of(json, csv, adviceAlone).filter(given -> given).count() > 1) {
            throw Exit.usage("give only one of --json, --csv and --advice");
        }
        Instant from = Instant.now().minus(Durations.parse(since));
        Prices prices = priceList.read(shell);
        try (StoreOptions open = stores) {
            SavedRun run = id == null ? null : open.find(shell, id);
            String name = run == null ? requireNonNull(pipeline) : run.status().pipeline();
            List<PodUsage> recent = new SavedUsage(open.open(shell, null)).of(name, from);
            List<PodUsage> pods = run == null ? recent : run.pods();
            if (pods.isEmpty()) {
                shell.note("No usage of it is in " + open.open(shell, null)
                        + ". A pod's is saved as it ends, in the worker's store.");
            }
            print(
                    new Report(
                            id,
                            name,
                            pods.stream()
                                    .map(pod -> pod.attempt().run().key())
                                    .distinct()
                                    .count(),
                            prices == null ? null : prices.currency(),
                            run == null ? byStep(pods, prices) : run.usage(prices),
                            UsageRow.of("total", pods, prices, List.of()),
                            Advice.of(recent)),
                    pods,
                    prices);
        }
        return Exit.OK;
    }

    private static List<UsageRow> byStep(List<PodUsage> pods, @Nullable Prices prices) {
        return pods.stream()
                .collect(Collectors.groupingBy(
                        pod -> pod.attempt().step().replaceAll("\\[\\d+]", ""),
                        LinkedHashMap::new,
                        Collectors.toList()))
                .entrySet()
                .stream()
                .map(step -> UsageRow.of(step.getKey(), step.getValue(), prices, List.of()))
                .toList();
    }

    private void print(Report report, List<PodUsage> pods, @Nullable Prices prices) {
        if (json) {
            shell.json(report);
        } else if (csv) {
            UsageView.csv(pods, prices).forEach(shell::print);
        } else {
            if (!adviceAlone) {
                shell.print((id != null
                                ? id
                                : report.pipeline() + ": " + report.runs() + (report.runs() == 1 ? " run" : " runs")
                                        + " in the last " + since)
                        + "\n");
                UsageView.table(report.steps(), report.total(), prices).forEach(shell::print);
                shell.print("");
            }
            if (!report.advice().isEmpty()) {
                shell.print("# Advice from the runs of the last " + since);
                UsageView.advice(report.advice()).forEach(shell::print);
            }
        }
    }
}
