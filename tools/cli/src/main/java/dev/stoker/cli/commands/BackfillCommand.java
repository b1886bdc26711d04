package dev.stoker.cli.commands;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.view.BackfillView;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.pipelines.BackfillFollower;
import dev.stoker.client.pipelines.BackfillRequest;
import dev.stoker.client.pipelines.BackfillResult;
import dev.stoker.client.pipelines.Backfills;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.backfill.BackfillProgress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Runs a deployed pipeline for each of its scheduled times in a range, one after another.")
public final class BackfillCommand implements Callable<Integer> {
    private final CliContext cli;

    @Parameters(paramLabel = "NAME", description = "The pipeline.")
    String name;

    @Option(names = "--from", paramLabel = "WHEN", description = "The first date or time, in the schedule's zone.")
    @Nullable
    String from;

    @Option(names = "--to", paramLabel = "WHEN", description = "The last date or time, which is included.")
    @Nullable
    String to;

    @Option(
            names = "--only",
            split = ",",
            paramLabel = "STATE",
            description = "Only times that are missing, failed or stale.")
    List<String> only = new ArrayList<>();

    @Option(
            names = "--max-active",
            paramLabel = "N",
            description = "How many runs may be open at once. The default is 1.")
    @Nullable
    Integer maxActive;

    @Option(names = "--parallel", description = "Starts all of the runs at once.")
    boolean parallel;

    @Option(
            names = "--wait",
            description = "Shows its progress, and exits 1 if a run fails. With no range, watches the open backfills.")
    boolean wait;

    @Option(names = "--cancel", description = "Stops the pipeline's backfills, and cancels their open runs.")
    boolean cancel;

    @Option(names = "--dry-run", description = "Only prints the ids of the runs.")
    boolean dryRun;

    @Option(names = "--json", description = "Prints one JSON object, with the ids as 'runs'.")
    boolean json;

    public BackfillCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        boolean describesRuns =
                from != null || to != null || !only.isEmpty() || maxActive != null || parallel || dryRun;
        if (cancel && describesRuns) {
            throw Exit.usage("--cancel stops all of the pipeline's backfills, and goes only with --wait and --json");
        }
        BackfillRequest request = describesRuns || !(cancel || wait) ? request() : null;
        Map<String, Object> result = new LinkedHashMap<>();
        try (StokerClient client = Clients.open(cli)) {
            Backfills backfills = client.backfills(Caller.ofProcess());
            int code;
            if (request != null) {
                code = start(backfills, request, result);
            } else {
                code = cancel ? cancel(backfills, result) : follow(backfills.follower(name), result);
            }
            if (json) {
                cli.json(result);
            }
            return code;
        }
    }

    private BackfillRequest request() {
        if (from == null || to == null) {
            throw Exit.usage("give --from and --to, or --wait or --cancel alone for a backfill that is open");
        } else if (parallel && maxActive != null) {
            throw Exit.usage("give --parallel or --max-active, not both");
        } else if (dryRun && wait) {
            throw Exit.usage("--dry-run starts nothing to --wait for");
        }
        Set<BackfillRequest.Gap> gaps = only.stream().map(BackfillCommand::gap).collect(Collectors.toSet());
        return new BackfillRequest(
                name,
                When.parse("--from", from),
                When.parse("--to", to),
                parallel,
                dryRun,
                gaps,
                requireNonNullElse(maxActive, 1));
    }

    private static BackfillRequest.Gap gap(String word) {
        return Stream.of(BackfillRequest.Gap.values())
                .filter(gap -> gap.name().equalsIgnoreCase(word.strip()))
                .findFirst()
                .orElseThrow(() -> Exit.usage("--only takes missing, failed and stale, not " + Texts.quote(word)));
    }

    private int start(Backfills backfills, BackfillRequest request, Map<String, Object> result) {
        BackfillResult started = backfills.start(request);
        int runs = started.runs().size();
        started.warnings().forEach(warning -> cli.note("warning: " + warning));
        if (runs == 0) {
            cli.note("No time in that range needs a run.");
        } else if (!dryRun) {
            cli.note("Queued " + (runs == 1 ? "1 run." : runs + " runs, " + pace(request) + "."));
        }
        result.put("runs", started.runs());
        if (!json) {
            started.runs().forEach(cli::print);
        }
        return wait && started.id() != null ? follow(backfills.follower(name, started), result) : Exit.OK;
    }

    private static String pace(BackfillRequest request) {
        if (request.parallel()) {
            return "all at once";
        }
        return request.maxActive() == 1 ? "one after another" : request.maxActive() + " at a time";
    }

    private int cancel(Backfills backfills, Map<String, Object> result) {
        Optional<BackfillFollower> follower =
                wait && !backfills.open(name).isEmpty() ? Optional.of(backfills.follower(name)) : Optional.empty();
        Optional<BackfillProgress> before = backfills.cancel(name);
        int dropped = before.map(BackfillProgress::queued).orElse(0);
        int open = before.map(BackfillProgress::running).orElse(0);
        result.put("dropped", dropped);
        result.put("cancelled", open);
        cli.note(
                before.isEmpty()
                        ? name + " has no open backfill."
                        : "Cancelling the backfill of " + name + ": " + dropped + " queued, " + open + " running.");
        return follower.isPresent() && follow(follower.get(), result) == Exit.INTERRUPTED ? Exit.INTERRUPTED : Exit.OK;
    }

    private int follow(BackfillFollower follower, Map<String, Object> result) {
        BackfillView view = new BackfillView(cli);
        BackfillProgress end;
        try {
            end = follower.follow(view::update, view::notice, cli.interrupts().expect())
                    .orElse(null);
        } finally {
            view.finish();
        }
        if (end == null) {
            cli.note("The backfill goes on. To watch it again: stoker backfill " + name + " --wait");
            return Exit.INTERRUPTED;
        }
        result.put("progress", end);
        if (end.stopped() != null) {
            cli.note("The backfill stopped: " + end.stopped());
        }
        return end.failed() > 0 || end.stopped() != null ? Exit.FAILED : Exit.OK;
    }
}
