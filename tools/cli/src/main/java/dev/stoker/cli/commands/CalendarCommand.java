package dev.stoker.cli.commands;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.cli.view.CalendarGrid;
import dev.stoker.cli.view.CalendarTable;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.calendar.CalendarQuery;
import dev.stoker.client.calendar.Calendars;
import dev.stoker.client.calendar.PipelineCalendar;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.value.Scalars;
import java.time.LocalDate;
import java.time.temporal.ChronoUnit;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        description =
                "Shows each expected time of a deployed pipeline and its state, or with no name all pipelines by day.")
public final class CalendarCommand implements Callable<Integer> {
    private final CliContext cli;

    @Parameters(arity = "0..1", paramLabel = "NAME", description = "The pipeline.")
    @Nullable
    String name;

    @Option(names = "--from", paramLabel = "DATE", description = "The first day. By default, 14 days are shown.")
    @Nullable
    String from;

    @Option(names = "--to", paramLabel = "DATE", description = "The last day, which is included. The default is today.")
    @Nullable
    String to;

    @Option(names = "--json", description = "Prints one JSON object.")
    boolean json;

    @Mixin
    ClusterOptions cluster;

    public CalendarCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() {
        CalendarQuery query = new CalendarQuery(date("--from", from), date("--to", to));
        List<PipelineCalendar> found;
        try (StokerClient client = Clients.open(cli, cluster.selection())) {
            Calendars calendars = client.calendars(Caller.ofProcess());
            found = name == null ? calendars.all(query) : List.of(calendars.of(name, query));
        }
        found.stream()
                .map(PipelineCalendar::asOf)
                .filter(Objects::nonNull)
                .min(Comparator.naturalOrder())
                .ifPresent(time -> cli.note("No worker has updated the calendar since "
                        + time.truncatedTo(ChronoUnit.SECONDS) + ", so it may be out of date."));
        if (json) {
            cli.json(name == null ? Map.of("pipelines", found) : found.get(0));
        } else if (found.isEmpty()) {
            cli.note("No pipeline is deployed.");
        } else {
            cli.print(String.join("\n", name == null ? CalendarGrid.lines(found) : CalendarTable.lines(found.get(0))));
        }
        return Exit.OK;
    }

    private static @Nullable LocalDate date(String option, @Nullable String text) {
        try {
            return text == null ? null : Scalars.date(text);
        } catch (BadValue e) {
            throw e.at(option);
        }
    }
}
