package dev.stoker.activities.calendar;

import dev.stoker.workflows.state.DayState;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A backfill that has not ended, as the calendar needs it to show times as queued.
 *
 * @param at when it was asked for. A time whose run has begun since is no longer queued.
 * @param only the states of the times that it takes, or empty for all
 */
public record OpenBackfill(String id, String pipeline, Instant at, Instant first, Instant last, List<DayState> only) {
    /** {@code ranAt} is when the time's run last changed state, if it has had one. A run that is open is left alone. */
    public boolean takes(Instant time, DayState state, @Nullable Instant ranAt) {
        return !time.isBefore(first)
                && !time.isAfter(last)
                && state != DayState.Running
                && (ranAt == null || ranAt.isBefore(at))
                && (only.isEmpty() || only.contains(state));
    }
}
