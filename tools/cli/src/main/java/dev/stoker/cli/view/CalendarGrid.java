package dev.stoker.cli.view;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Strings;
import com.google.common.collect.Lists;
import dev.stoker.client.calendar.PipelineCalendar;
import dev.stoker.workflows.state.DayState;
import java.time.LocalDate;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BinaryOperator;
import java.util.stream.Collectors;

/** All pipelines by day, with a character for each day, and below that the latest day of each that needs attention. */
public final class CalendarGrid {
    /** Of a day's times, the first in this order is shown. */
    private static final List<DayState> WORST_FIRST = List.of(
            DayState.Failed,
            DayState.Cancelled,
            DayState.Missing,
            DayState.Stale,
            DayState.Skipped,
            DayState.Running,
            DayState.Queued,
            DayState.Succeeded);

    private static final Set<DayState> FINE = Set.of(DayState.Running, DayState.Queued, DayState.Succeeded);
    private static final DateTimeFormatter HEADING = DateTimeFormatter.ofPattern("MM-dd", Locale.ROOT);
    private static final int WEEK = 7;

    private CalendarGrid() {}

    public static List<String> lines(List<PipelineCalendar> calendars) {
        LocalDate from =
                Collections.min(calendars.stream().map(PipelineCalendar::from).toList());
        LocalDate to =
                Collections.max(calendars.stream().map(PipelineCalendar::to).toList());
        List<List<LocalDate>> weeks =
                Lists.partition(from.datesUntil(to.plusDays(1)).toList(), WEEK);
        Table grid = new Table(
                "PIPELINE",
                weeks.stream()
                        .map(week -> Strings.padEnd(HEADING.format(week.get(0)), WEEK, ' '))
                        .collect(Collectors.joining(" ")),
                "");
        Table problems = new Table("PIPELINE", "DATE", "STATE", "REASON");
        for (PipelineCalendar calendar : calendars) {
            NavigableMap<LocalDate, PipelineCalendar.Time> days = new TreeMap<>();
            calendar.times()
                    .forEach(time -> days.merge(
                            time.date(),
                            time,
                            BinaryOperator.minBy(Comparator.comparing(each -> WORST_FIRST.indexOf(each.state())))));
            grid.row(
                    calendar.pipeline(),
                    weeks.stream().map(week -> symbols(week, days)).collect(Collectors.joining(" ")),
                    requireNonNullElse(calendar.paused(), ""));
            days.descendingMap().values().stream()
                    .filter(time -> !FINE.contains(time.state()))
                    .findFirst()
                    .ifPresent(time -> problems.row(
                            calendar.pipeline(),
                            time.date().toString(),
                            time.state().name(),
                            requireNonNullElse(time.reason(), "")));
        }
        List<String> lines = new ArrayList<>(grid.lines());
        lines.add("");
        lines.add(Lists.reverse(WORST_FIRST).stream()
                .map(state -> symbol(state) + " " + state)
                .collect(Collectors.joining("  ")));
        if (problems.lines().size() > 1) {
            lines.add("");
            lines.addAll(problems.lines());
        }
        return lines;
    }

    private static String symbols(List<LocalDate> week, Map<LocalDate, PipelineCalendar.Time> days) {
        return week.stream()
                .map(days::get)
                .map(time -> time == null ? " " : symbol(time.state()))
                .collect(Collectors.joining());
    }

    private static String symbol(DayState state) {
        return switch (state) {
            case Succeeded -> ".";
            case Queued -> "q";
            case Running -> "r";
            case Skipped -> "-";
            case Stale -> "S";
            case Missing -> "M";
            case Cancelled -> "C";
            case Failed -> "F";
        };
    }
}
