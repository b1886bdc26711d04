package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.pipelines.BackfillRequest;
import dev.stoker.client.pipelines.RangeBound;
import dev.stoker.definitions.Texts;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(description = "Runs a deployed pipeline for each of its scheduled times in a range, one after another.")
public final class BackfillCommand implements Callable<Integer> {
    private final CliContext cli;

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

    public BackfillCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        BackfillRequest request =
                new BackfillRequest(name, parseBound("--from", from), parseBound("--to", to), parallel, dryRun);
        List<String> ids;
        try (StokerClient client = Clients.open(cli)) {
            ids = client.pipelines(Caller.ofProcess()).backfill(request);
        }
        if (!dryRun) {
            cli.note("Temporal will start " + ids.size() + " runs" + (parallel ? "." : ", one after another."));
        }
        if (json) {
            cli.json(Map.of("runs", ids));
        } else {
            ids.forEach(cli::print);
        }
        return Exit.OK;
    }

    private static RangeBound parseBound(String option, String text) {
        try {
            if (!text.contains("T")) {
                return new RangeBound.OnDay(LocalDate.parse(text));
            }
            boolean hasOffset = text.matches(".*T.*[Z+-].*");
            return hasOffset
                    ? new RangeBound.AtInstant(OffsetDateTime.parse(text).toInstant())
                    : new RangeBound.AtLocalTime(LocalDateTime.parse(text));
        } catch (DateTimeParseException e) {
            throw Exit.usage(option + " takes a date or a time, such as 2026-01-31 or 2026-01-31T02:30, not "
                    + Texts.quote(text));
        }
    }
}
