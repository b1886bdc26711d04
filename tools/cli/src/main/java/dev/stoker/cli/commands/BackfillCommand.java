package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.runs.Deployments;
import dev.stoker.cli.runs.ServerRuns;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Pipeline;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Runs a deployed pipeline for each of its scheduled times in a range, one after another.")
public final class BackfillCommand implements Callable<Integer> {
    private final CliContext shell;

    @Parameters(paramLabel = "NAME", description = "The pipeline.")
    String name;

    @Option(
            names = "--from",
            required = true,
            paramLabel = "WHEN",
            description = "The first date or time, in the schedule's zone.")
    String from = "";

    @Option(
            names = "--to",
            required = true,
            paramLabel = "WHEN",
            description = "The last date or time, which is included.")
    String to = "";

    @Option(names = "--parallel", description = "Starts all of the runs at once.")
    boolean parallel;

    @Option(names = "--dry-run", description = "Only prints the ids of the runs.")
    boolean dryRun;

    @Option(names = "--json", description = "Prints the ids as one JSON object.")
    boolean json;

    public BackfillCommand(CliContext shell) {
        this.shell = shell;
    }

    @Override
    public Integer call() {
        try (ServerRuns runs = ServerRuns.require(shell, "backfill")) {
            Deployments deployments = new Deployments(runs.temporal());
            Deployments.Deployed stored = deployments.get(name);
            Pipeline pipeline =
                    stored.load(stored.options().profile(), null).definition().pipeline();
            if (pipeline.schedule() == null) {
                throw Exit.usage(
                        "'" + name
                                + "' has no schedule to take times from; deploy it with schedule: {cron: \"@daily\", paused: true}");
            }
            Instant first = time("--from", from, pipeline.zone(), false);
            Instant last = time("--to", to, pipeline.zone(), true);
            List<Instant> times = last.isBefore(first) ? List.of() : deployments.times(name, first, last);
            if (times.isEmpty()) {
                throw Exit.usage(
                        last.isBefore(first) ? "--to is before --from" : "the schedule has no time in that range");
            }
            if (!dryRun) {
                deployments.backfill(name, times, parallel);
                shell.note("Temporal will start " + times.size() + " runs" + (parallel ? "." : ", one after another."));
            }
            List<String> ids = times.stream().map(time -> name + "-" + time).toList();
            if (json) {
                shell.json(Map.of("runs", ids));
            } else {
                ids.forEach(shell::print);
            }
        }
        return Exit.OK;
    }

    private static Instant time(String option, String text, ZoneId zone, boolean endOfDay) {
        try {
            if (!text.contains("T")) {
                LocalDate day = LocalDate.parse(text);
                return endOfDay
                        ? day.plusDays(1).atStartOfDay(zone).toInstant().minusMillis(1)
                        : day.atStartOfDay(zone).toInstant();
            }
            return text.matches(".*T.*[Z+-].*")
                    ? OffsetDateTime.parse(text).toInstant()
                    : LocalDateTime.parse(text).atZone(zone).toInstant();
        } catch (DateTimeParseException e) {
            throw Exit.usage(option + " takes a date or a time, such as 2026-01-31 or 2026-01-31T02:30, not "
                    + Texts.quote(text));
        }
    }
}
