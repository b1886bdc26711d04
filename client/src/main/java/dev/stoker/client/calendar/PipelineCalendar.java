package dev.stoker.client.calendar;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.annotation.JsonSerialize;
import com.fasterxml.jackson.databind.ser.std.ToStringSerializer;
import dev.stoker.activities.calendar.CalendarTime;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.Slot;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One pipeline's times. The components' names are those of {@code stoker calendar --json}.
 *
 * @param zone that of its dates
 * @param paused why it is paused, if it is
 * @param asOf set if no worker has compared the calendar with Temporal since then, so that it may be out of date
 */
public record PipelineCalendar(
        String pipeline,
        String zone,
        LocalDate from,
        LocalDate to,
        @Nullable String paused,
        @Nullable Instant asOf,
        List<Time> times) {
    /** {@code key} tells apart the runs that a trigger gives for one time. */
    public record Time(
            LocalDate date,
            @JsonSerialize(using = ToStringSerializer.class) Instant time,
            DayState state,
            @Nullable String run,
            @Nullable String reason,
            @Nullable String version,
            @JsonInclude(JsonInclude.Include.NON_EMPTY) Map<String, String> key) {
        static Time of(CalendarTime time) {
            Slot slot = time.slot();
            DayEntry entry = time.entry();
            return new Time(
                    slot.date(),
                    slot.time(),
                    time.state(),
                    time.run(),
                    time.reason(),
                    entry == null ? null : entry.version(),
                    slot.key());
        }
    }
}
