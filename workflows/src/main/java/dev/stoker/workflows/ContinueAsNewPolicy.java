package dev.stoker.workflows;

import io.temporal.workflow.CancellationScope;
import io.temporal.workflow.Workflow;
import io.temporal.workflow.WorkflowInfo;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Picks the moment to continue as new. Temporal refuses that if an event arrives during the workflow's task, and the
 * worker must then replay the whole history. So a run whose history is long starts nothing more, and waits for a lull.
 */
final class ContinueAsNewPolicy {
    enum When {
        NOT_DUE,
        IN_A_LULL,
        NOW
    }

    private static final int HISTORY_EVENTS = 10_000;
    private static final int HISTORY_BYTES = 16 << 20;

    /** A history this many times as long as it should be waits no more. */
    private static final double OVERDUE = 1.4;

    private static final Duration LULL = Duration.ofMillis(100);

    private final Runnable wake;
    private @Nullable CancellationScope timer;
    private long heardAt;

    /** {@code wake} has the workflow ask again. */
    ContinueAsNewPolicy(Runnable wake) {
        this.wake = wake;
    }

    /** Notes that an activity has answered. */
    void heard() {
        heardAt = Workflow.currentTimeMillis();
    }

    /** {@code idle} is whether the run has no activity open. */
    When when(boolean idle) {
        double length = length();
        if (length < 1) {
            return When.NOT_DUE;
        }
        boolean waits = Workflow.getVersion("continue-in-a-lull", Workflow.DEFAULT_VERSION, 1) == 1;
        if (waits && !idle && length < OVERDUE && Workflow.currentTimeMillis() - heardAt < LULL.toMillis()) {
            setTimer();
            return When.IN_A_LULL;
        }
        // Its firing would be one more event.
        if (timer != null) {
            timer.cancel();
        }
        return When.NOW;
    }

    boolean isDue() {
        return length() >= 1;
    }

    /** Of the history, as a share of what it should be at most. */
    private static double length() {
        WorkflowInfo info = Workflow.getInfo();
        return Math.max(
                (double) info.getHistoryLength() / HISTORY_EVENTS, (double) info.getHistorySize() / HISTORY_BYTES);
    }

    private void setTimer() {
        if (timer == null) {
            CancellationScope scope = Workflow.newDetachedCancellationScope(
                    () -> Workflow.newTimer(LULL).handle((fired, cancelled) -> {
                        timer = null;
                        wake.run();
                        return true;
                    }));
            timer = scope;
            scope.run();
        }
    }
}
