package dev.stoker.activities.temporal;

import dev.stoker.activities.Refused;
import dev.stoker.activities.support.Failures;
import dev.stoker.activities.support.Threads;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.slf4j.LoggerFactory;

/** Has Temporal try a clean-up again, 3 s apart, until it works or is given up with a warning and left to the sweep. */
record CleanUps(Executor threads) {
    /** An hour or more. */
    private static final int TRIES_IN_AN_OUTAGE = 1_200;

    private static final int TRIES_OF_UNKNOWN_TROUBLE = 20;
    private static final int TRIES_OF_A_BUG = 3;

    /** The built-in runners refuse all that is permanent, so whatever else they throw is passing. */
    static int mostTries(Throwable failure, boolean ofPlugin) {
        if (failure instanceof Refused) {
            return 1;
        } else if (Failures.isBug(failure)) {
            return TRIES_OF_A_BUG;
        }
        return ofPlugin && !Failures.isPassing(failure) ? TRIES_OF_UNKNOWN_TROUBLE : TRIES_IN_AN_OUTAGE;
    }

    /** {@code last} runs when no try of {@code work} is to follow, and has one follow after all if it throws. */
    void run(OpenActivities.Open activity, boolean ofPlugin, Supplier<CompletableFuture<Void>> work, Runnable last) {
        CompletableFuture<Void> tried = CompletableFuture.completedFuture(true).thenCompose(begun -> work.get());
        Threads.whenDone(tried, (done, failure) -> {
            if (failure != null && activity.tries() < mostTries(failure, ofPlugin)) {
                again(activity, failure);
                return;
            }
            String warning = failure == null
                    ? null
                    : (failure instanceof Refused ? "clean-up was refused: " : "clean-up was given up: ")
                            + Failures.reason(failure);
            Threads.whenDone(CompletableFuture.runAsync(last, threads), (ran, lastFailure) -> {
                if (lastFailure == null) {
                    activity.complete(warning);
                } else {
                    again(activity, lastFailure);
                }
            });
        });
    }

    private static void again(OpenActivities.Open activity, Throwable failure) {
        LoggerFactory.getLogger(CleanUps.class).warn("a clean-up will be tried again: {}", Failures.reason(failure));
        var unused = activity.handBack(Failures.reason(failure));
    }
}
