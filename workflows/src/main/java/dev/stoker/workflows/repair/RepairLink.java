package dev.stoker.workflows.repair;

import dev.stoker.workflows.state.PipelineDay;
import dev.stoker.workflows.state.Slot;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One run in a repair's chain.
 *
 * @param after the days that it waited for or was triggered by, as far as they are in the chain
 * @param rerun whether the repair has run it again, which it does at most once
 * @param succeededAt when its run last succeeded, once the link has
 */
public record RepairLink(
        Slot slot,
        List<PipelineDay> after,
        State state,
        boolean rerun,
        @Nullable String message,
        @Nullable Instant succeededAt) {
    /** The names are part of the JSON that scripts read. */
    public enum State {
        /** A link before it has not ended. */
        Pending,
        /** Its run is open, or is about to start. */
        Running,
        Succeeded,
        Failed,
        /** It was left as it is, for a reason that is outside the chain. */
        Skipped,
        /** A link before it failed. */
        Blocked;

        public boolean hasEnded() {
            return this != Pending && this != Running;
        }
    }

    public PipelineDay day() {
        return new PipelineDay(slot.pipeline(), slot.date());
    }

    public RepairLink as(State next, @Nullable String why) {
        return new RepairLink(slot, after, next, rerun, why, succeededAt);
    }

    public RepairLink succeeded(Instant at) {
        return new RepairLink(slot, after, State.Succeeded, rerun, null, at);
    }

    RepairLink asRerun() {
        return new RepairLink(slot, after, State.Running, true, null, null);
    }

    RepairLink alsoAfter(PipelineDay day) {
        return new RepairLink(
                slot,
                Stream.concat(after.stream(), Stream.of(day)).distinct().toList(),
                state,
                rerun,
                message,
                succeededAt);
    }
}
