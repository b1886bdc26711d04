package dev.stoker.workflows.state;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One change of a slot's state. Of a slot's entries, the one with the latest {@code at} holds.
 *
 * @param run null if the slot has no run
 * @param upstream for a run that has ended, all that it waited for or was triggered by
 */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record DayEntry(
        Slot slot,
        DayState state,
        Instant at,
        @Nullable String run,
        @Nullable String version,
        @Nullable String reason,
        List<Upstream> upstream) {
    public static DayEntry of(Slot slot, DayState state, Instant at, @Nullable String run, @Nullable String reason) {
        return new DayEntry(slot, state, at, run, null, reason, List.of());
    }
}
