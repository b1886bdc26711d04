package dev.stoker.activities.calendar;

import dev.stoker.workflows.state.DayState;
import java.time.Instant;
import java.time.LocalDate;
import org.jspecify.annotations.Nullable;

/**
 * How a slot stands, as far as the names of files tell.
 *
 * @param scheduled false for a run at a time that no schedule or trigger asks for
 * @param reason null where the entry's own holds
 */
record TimeState(
        LocalDate date,
        Instant time,
        boolean scheduled,
        DayState state,
        @Nullable String reason,
        @Nullable EntryFile file) {
    @Nullable
    Instant ranAt() {
        return file != null && file.hasRun() ? file.at() : null;
    }

    TimeState as(DayState other, String why) {
        return new TimeState(date, time, scheduled, other, why, file);
    }
}
