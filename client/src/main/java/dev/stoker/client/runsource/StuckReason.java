package dev.stoker.client.runsource;

import dev.stoker.activities.executions.WorkerLiveness;
import dev.stoker.definitions.Texts;
import java.util.Map;
import java.util.Optional;

/** Says what keeps an open run from going on. */
final class StuckReason {
    /** The activities that a run must finish before it closes, and what a message calls each. */
    private static final Map<String, String> LAST_ACTIVITIES = Map.of(
            "RemoveAttempt",
            "a clean-up",
            "CloseRun",
            "a clean-up",
            "RecordEvents",
            "the recording of its events",
            "RecordDay",
            "its entry in the calendar");

    /** This many attempts take about ten seconds, and a failure that passes within them is not worth reporting. */
    private static final int UNREPORTED_ATTEMPTS = 5;

    private StuckReason() {}

    static Optional<String> of(WorkerLiveness liveness, boolean hasNoWorker) {
        if (hasNoWorker) {
            return Optional.of(noWorker(liveness.queue()));
        }
        return liveness.run().getPendingActivitiesList().stream()
                .filter(activity ->
                        LAST_ACTIVITIES.containsKey(activity.getActivityType().getName()))
                .filter(activity -> activity.getAttempt() > UNREPORTED_ATTEMPTS)
                .filter(activity -> activity.getLastFailure().hasApplicationFailureInfo())
                .findFirst()
                .map(activity -> LAST_ACTIVITIES.get(activity.getActivityType().getName())
                        + " keeps failing, and is tried again: "
                        + Texts.cut(activity.getLastFailure().getMessage(), 400));
    }

    private static String noWorker(String queue) {
        if (WorkerLiveness.isOrphaned(queue)) {
            return "the process that ran its steps has ended; take it up with stoker rerun, or end it with stoker cancel";
        }
        if (TemporalRuns.isPrivateQueue(queue)) {
            return "the stoker run that runs its steps does not answer; if that has ended, end the run with stoker cancel --force";
        }
        return "no worker is taking tasks from the queue '" + queue + "'; start one with stoker worker";
    }
}
