package dev.stoker.activities.calendar;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.load.Crons;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.definitions.model.Schedule;
import dev.stoker.definitions.value.Scalars;
import dev.stoker.workflows.state.PipelineDay;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.time.temporal.TemporalAccessor;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads the day or time that a user has asked a run for. Methods throw {@link BadValue}. */
public final class RunTimes {
    private RunTimes() {}

    /**
     * A date means the day's scheduled time, or with none its start. A time with no offset is in the pipeline's zone.
     *
     * @param view for a run that counts in the calendar, whose schedule on that day may differ from the definition's
     */
    public static Instant resolve(String text, Pipeline pipeline, @Nullable CalendarView view) {
        ZoneId zone = pipeline.zone();
        if (text.contains("T")) {
            return time(text, zone);
        }
        LocalDate date = date(text);
        Schedule schedule = pipeline.schedule();
        List<Instant> times = schedule == null
                ? List.of()
                : Crons.timetable(schedule.cron(), zone).on(date);
        if (view != null && view.history(pipeline.name()).isPresent()) {
            times = view.times(new PipelineDay(pipeline.name(), date));
        }
        if (view != null && times.size() > 1) {
            throw new BadValue(
                    pipeline.name() + " has " + times.size() + " times on " + date,
                    "name one, as in " + times.get(0).atZone(zone).toOffsetDateTime() + ", or backfill the day");
        }
        return times.isEmpty() ? date.atStartOfDay(zone).toInstant() : times.get(0);
    }

    private static LocalDate date(String text) {
        return checked(Scalars.date(text));
    }

    private static Instant time(String text, ZoneId zone) {
        try {
            TemporalAccessor parsed =
                    DateTimeFormatter.ISO_DATE_TIME.parseBest(text.strip(), OffsetDateTime::from, LocalDateTime::from);
            var unused = checked(LocalDate.from(parsed));
            Instant time =
                    parsed instanceof LocalDateTime local ? local.atZone(zone).toInstant() : Instant.from(parsed);
            return time.truncatedTo(ChronoUnit.SECONDS);
        } catch (DateTimeException e) {
            throw new BadValue(Texts.quote(text) + " is not a date or a time", "write 2026-01-31 or 2026-01-31T02:30");
        }
    }

    private static LocalDate checked(LocalDate date) {
        if (date.getYear() < 1 || date.getYear() > 9999) {
            throw new BadValue("the year of " + date + " is not from 1 to 9999");
        }
        return date;
    }
}
