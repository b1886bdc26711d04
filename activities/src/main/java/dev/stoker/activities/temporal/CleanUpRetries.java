package dev.stoker.activities.temporal;

import dev.stoker.activities.Refused;
import dev.stoker.activities.support.Failures;
import dev.stoker.activities.support.Threads;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Has Temporal retry a clean-up, 3 s apart, until it works or is given up with a warning and left to the sweeper. */
record CleanUpRetries(Executor threads) {
    /** These take an hour or more. */
    private static final int TRIES_IF_TRANSIENT = 1_200;

    private static final int TRIES_IF_UNCLASSIFIED = 20;
    private static final int TRIES_IF_BUG = 3;

    /** The built-in runners throw {@link Refused} for every permanent failure, so their other failures are transient. */
    private static int maxTries(Throwable failure, boolean isPlugin) {
        if (failure instanceof Refused) {
            return 1;
        } else if (Failures.isBug(failure)) {
            return TRIES_IF_BUG;
        }
        return isPlugin && !Failures.isTransient(failure) ? TRIES_IF_UNCLASSIFIED : TRIES_IF_TRANSIENT;
    }

    /** {@code afterLastTry} runs once {@code work} has succeeded or is given up. If it throws, both are tried again. */
    void run(OpenActivity activity, boolean isPlugin, Supplier<CompletableFuture<Void>> work, Runnable afterLastTry) {
        // Starting the work within a future turns what it throws into that future's failure.
        CompletableFuture<Void> result = CompletableFuture.completedFuture(work).thenCompose(Supplier::get);
        Threads.whenDone(result, (done, failure) -> {
            if (failure == null) {
                finish(activity, afterLastTry, null);
            } else if (activity.task().tryNumber() < maxTries(failure, isPlugin)) {
                retry(activity, failure);
            } else {
                String prefix = failure instanceof Refused ? "clean-up was refused: " : "clean-up was given up: ";
                finish(activity, afterLastTry, prefix + Failures.reason(failure));
            }
        });
    }

    private void finish(OpenActivity activity, Runnable afterLastTry, @Nullable String warning) {
        Threads.whenDone(CompletableFuture.runAsync(afterLastTry, threads), (done, failure) -> {
            if (failure == null) {
                activity.complete(warning);
            } else {
                retry(activity, failure);
            }
        });
    }

    private static void retry(OpenActivity activity, Throwable failure) {
        LoggerFactory.getLogger(CleanUpRetries.class)
                .warn("a clean-up will be tried again: {}", Failures.reason(failure));
        var unused = activity.handBack(Failures.reason(failure));
    }
}
