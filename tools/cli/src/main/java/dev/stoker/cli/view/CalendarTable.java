package dev.stoker.cli.view;

import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Lists;
import dev.stoker.client.calendar.PipelineCalendar;
import dev.stoker.workflows.state.DayState;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** One pipeline's calendar, a row for each time. Neighbours that stand alike within a day share a row, unless only one day is shown. */
public final class CalendarTable {
    private CalendarTable() {}

    public static List<String> lines(PipelineCalendar calendar) {
        List<String> lines = new ArrayList<>();
        lines.add(calendar.pipeline() + ", in " + calendar.zone()
                + (calendar.paused() == null ? "" : "; " + calendar.paused()));
        if (calendar.times().isEmpty()) {
            lines.add("No run was expected from " + calendar.from() + " to " + calendar.to() + ".");
            return lines;
        }
        ZoneId zone = ZoneId.of(calendar.zone());
        Table table = new Table("DATE", "TIME", "STATE", "RUN", "REASON");
        List<List<PipelineCalendar.Time>> rows = calendar.from().equals(calendar.to())
                ? Lists.partition(calendar.times(), 1)
                : grouped(calendar.times());
        for (List<PipelineCalendar.Time> alike : rows) {
            PipelineCalendar.Time first = alike.get(0);
            String time = first.time().atZone(zone).toLocalTime().toString();
            String run = requireNonNullElse(first.run(), "");
            if (alike.size() > 1) {
                time += "-" + alike.get(alike.size() - 1).time().atZone(zone).toLocalTime();
                run = alike.size() + " times";
            }
            table.row(first.date().toString(), time, first.state().name(), run, requireNonNullElse(first.reason(), ""));
        }
        lines.addAll(table.lines());
        return lines;
    }

    /** A time that needs attention and has a run keeps its own row, with that run's id. */
    private static List<List<PipelineCalendar.Time>> grouped(List<PipelineCalendar.Time> times) {
        List<List<PipelineCalendar.Time>> groups = new ArrayList<>();
        PipelineCalendar.Time last = null;
        for (PipelineCalendar.Time time : times) {
            boolean joins = last != null
                    && last.date().equals(time.date())
                    && last.state() == time.state()
                    && Objects.equals(last.reason(), time.reason())
                    && time.key().isEmpty()
                    && (time.run() == null || time.state() == DayState.Succeeded);
            if (!joins) {
                groups.add(new ArrayList<>());
            }
            groups.get(groups.size() - 1).add(time);
            last = time;
        }
        return groups;
    }
}
