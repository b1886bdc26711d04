package dev.stoker.cli.runs;

import dev.stoker.activities.executions.WorkerLiveness;
import dev.stoker.definitions.Texts;
import dev.stoker.worker.EmbeddedWorker;
import java.util.Optional;
import java.util.Set;

/** Words what keeps an open run from going on. */
final class Stuck {
    private static final Set<String> CLEAN_UPS = Set.of("RemoveAttempt", "CloseRun");

    /** About ten seconds of them. */
    private static final int TRIES_UNSAID = 5;

    private Stuck() {}

    static Optional<String> reason(WorkerLiveness desertion, boolean hasNoWorker) {
        String queue = desertion.queue();
        if (hasNoWorker) {
            return Optional.of(
                    WorkerLiveness.isOrphaned(queue)
                            ? "the process that ran its steps has ended; take it up with stoker rerun, or end it with stoker cancel"
                            : EmbeddedWorker.isPrivate(queue)
                                    ? "the stoker run that runs its steps does not answer; if that has ended, end the run with stoker cancel --force"
                                    : "no worker is taking tasks from the queue '" + queue
                                            + "'; start one with stoker worker");
        }
        return desertion.run().getPendingActivitiesList().stream()
                .filter(activity ->
                        CLEAN_UPS.contains(activity.getActivityType().getName())
                                && activity.getAttempt() > TRIES_UNSAID
                                && activity.getLastFailure().hasApplicationFailureInfo())
                .findFirst()
                .map(activity -> "a clean-up keeps failing, and is tried again: "
                        + Texts.cut(activity.getLastFailure().getMessage(), 400));
    }
}
