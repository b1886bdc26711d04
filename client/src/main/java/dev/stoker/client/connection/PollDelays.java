package dev.stoker.client.connection;

import dev.stoker.client.api.UnavailableException;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** The pauses between polls. If the thread is interrupted, they keep its flag set and throw {@link UnavailableException}. */
public final class PollDelays {
    private PollDelays() {}

    public static void sleep(Duration duration) {
        sleepUnlessWoken(new Semaphore(0), duration);
    }

    /** Returns early if {@code wakeUps} has a permit, and takes that. */
    public static void sleepUnlessWoken(Semaphore wakeUps, Duration duration) {
        try {
            var unused = wakeUps.tryAcquire(duration.toNanos(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new UnavailableException("the wait was interrupted", e);
        }
    }
}
