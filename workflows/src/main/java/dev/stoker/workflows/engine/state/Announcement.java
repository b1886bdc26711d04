package dev.stoker.workflows.engine.state;

import dev.stoker.workflows.state.DayState;
import java.time.Instant;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What a run last told its calendar.
 *
 * @param endedAt tells one end of the run from another in the same state
 * @param at the time of the entry
 * @param recorded false until the calendar is known to have it
 */
public record Announcement(DayState state, @Nullable Instant endedAt, Instant at, boolean recorded) {
    public static DayState stateOf(StepRecord run) {
        return switch (run.phase()) {
            case Pending, Running -> DayState.Running;
            case Succeeded -> DayState.Succeeded;
            case Failed -> DayState.Failed;
            case Cancelled, Skipped -> DayState.Cancelled;
        };
    }

    public boolean describes(StepRecord run) {
        return state == stateOf(run) && Objects.equals(endedAt, run.endedAt());
    }

    public Announcement asRecorded() {
        return new Announcement(state, endedAt, at, true);
    }

    /** For a rerun. A run that closed while it was announced as running was terminated, and its rerun is news. */
    public Announcement afterClose() {
        return state == DayState.Running ? new Announcement(DayState.Cancelled, null, at, false) : this;
    }
}
