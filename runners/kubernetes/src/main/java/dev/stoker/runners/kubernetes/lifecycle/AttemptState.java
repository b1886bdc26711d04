package dev.stoker.runners.kubernetes.lifecycle;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * All that the state machine remembers of an attempt.
 *
 * @param cancelled whether it has been asked to stop
 * @param endSeenAt when this worker first saw that the pod had ended or gone, or null if it has not
 */
public record AttemptState(
        Stage stage,
        boolean cancelled,
        WaitTimers timers,
        @Nullable Instant endSeenAt) {
    public static final AttemptState INITIAL = new AttemptState(Stage.NEW, false, WaitTimers.NONE, null);

    AttemptState in(Stage next) {
        return new AttemptState(next, cancelled, timers, endSeenAt);
    }

    /** For an attempt whose pod exists and has not ended. */
    AttemptState withLivePod() {
        return in(cancelled ? Stage.STOPPING : Stage.ACTIVE);
    }

    AttemptState withCancel() {
        return new AttemptState(stage, true, timers, endSeenAt);
    }

    AttemptState with(WaitTimers next) {
        return new AttemptState(stage, cancelled, next, endSeenAt);
    }

    /** Only the first sight of the end counts. */
    AttemptState withEndSeen(Instant now) {
        return endSeenAt == null ? new AttemptState(stage, cancelled, timers, now) : this;
    }
}
