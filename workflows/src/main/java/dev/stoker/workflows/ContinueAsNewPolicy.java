package dev.stoker.workflows;

import io.temporal.workflow.CancellationScope;
import io.temporal.workflow.Workflow;
import io.temporal.workflow.WorkflowInfo;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Picks the moment to continue as new. Temporal refuses that command if an event arrives during the workflow task, and
 * the worker must then replay the whole history. So a run whose history is long starts nothing more, and waits until its
 * activities have been quiet for a moment.
 */
final class ContinueAsNewPolicy {
    enum When {
        /** The history is still short. */
        NOT_DUE,
        /** The history is long, but activities are still answering. */
        ONCE_QUIET,
        NOW
    }

    private static final int MAX_HISTORY_EVENTS = 10_000;
    private static final int MAX_HISTORY_BYTES = 16 << 20;

    /** A run whose history is this many times the limit continues without waiting any longer. */
    private static final double OVERDUE = 1.4;

    private static final Duration QUIET_PERIOD = Duration.ofMillis(100);

    private final Runnable wakeUp;
    private @Nullable CancellationScope timer;
    private long lastAnswerMillis;

    /** {@code wakeUp} makes the workflow call {@link #when} again. */
    ContinueAsNewPolicy(Runnable wakeUp) {
        this.wakeUp = wakeUp;
    }

    void activityAnswered() {
        lastAnswerMillis = Workflow.currentTimeMillis();
    }

    /** {@code idle} is whether the run has no open activity. */
    When when(boolean idle) {
        double fullness = historyFullness();
        if (fullness < 1) {
            return When.NOT_DUE;
        }
        boolean waitsForQuiet = Workflow.getVersion("continue-in-a-lull", Workflow.DEFAULT_VERSION, 1) == 1;
        boolean quiet = idle || Workflow.currentTimeMillis() - lastAnswerMillis >= QUIET_PERIOD.toMillis();
        if (waitsForQuiet && !quiet && fullness < OVERDUE) {
            setTimer();
            return When.ONCE_QUIET;
        }
        // If the timer fired during this task, that event would make Temporal refuse to continue the workflow.
        if (timer != null) {
            timer.cancel();
        }
        return When.NOW;
    }

    boolean isDue() {
        return historyFullness() >= 1;
    }

    /** The history's size as a share of its limit, in events or in bytes, whichever is greater. */
    private static double historyFullness() {
        WorkflowInfo info = Workflow.getInfo();
        return Math.max(
                (double) info.getHistoryLength() / MAX_HISTORY_EVENTS,
                (double) info.getHistorySize() / MAX_HISTORY_BYTES);
    }

    private void setTimer() {
        if (timer == null) {
            CancellationScope scope = Workflow.newDetachedCancellationScope(
                    () -> Workflow.newTimer(QUIET_PERIOD).handle((fired, cancelled) -> {
                        timer = null;
                        wakeUp.run();
                        return true;
                    }));
            timer = scope;
            scope.run();
        }
    }
}
