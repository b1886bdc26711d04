package dev.stoker.runners.kubernetes.api;

import dev.stoker.activities.support.Threads;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Timeouts for futures that run on a given scheduler, so that a test can control their time. */
public final class FutureTimeouts {
    private FutureTimeouts() {}

    /** Like {@link CompletableFuture#completeOnTimeout}: it completes and returns the very future that it is given. */
    public static <T extends @Nullable Object> CompletableFuture<T> completeAfter(
            CompletableFuture<T> future, T value, Duration timeout, ScheduledExecutorService scheduler) {
        if (!future.isDone()) {
            Future<?> timer = scheduler.schedule(
                    () -> future.complete(value), Math.max(0, timeout.toMillis()), TimeUnit.MILLISECONDS);
            Threads.whenDone(future, (result, failure) -> timer.cancel(false));
        }
        return future;
    }
}
