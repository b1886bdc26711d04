package dev.stoker.activities.calendar;

import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.Slot;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * One slot and how it stands.
 *
 * @param entry the last that was recorded of it, if anything was
 */
public record CalendarTime(
        Slot slot,
        DayState state,
        @Nullable String reason,
        @Nullable DayEntry entry) {
    /** The id of its last run. */
    public @Nullable String run() {
        return entry == null ? null : entry.run();
    }

    /** When its run last changed state. */
    public @Nullable Instant ranAt() {
        return entry == null || entry.run() == null ? null : entry.at();
    }
}
