package dev.stoker.runners.kubernetes.lifecycle;

import dev.stoker.definitions.run.Cause;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * When each of an attempt's waits began. Each cause has its own timer, so that a wait which alternates with another
 * still runs out. All are reset once the attempt runs with nothing wrong.
 *
 * @param queuedSince when a driver began to queue for executors behind other applications
 * @param polls how often the attempt has backed off
 */
public record WaitTimers(
        Map<Cause, Instant> since, @Nullable Instant queuedSince, int polls) {
    static final WaitTimers NONE = new WaitTimers(Map.of(), null, 0);

    private static final long FIRST_BACK_OFF_MILLIS = 500;
    private static final long BACK_OFF_STEP_MILLIS = 250;
    private static final long LONGEST_BACK_OFF_MILLIS = 4_000;

    public WaitTimers {
        since = Map.copyOf(since);
    }

    /** Starts the timer of a cause, unless it is running. */
    WaitTimers started(Cause cause, Instant now) {
        Map<Cause, Instant> next = new HashMap<>(since);
        next.putIfAbsent(cause, now);
        return new WaitTimers(next, queuedSince, polls);
    }

    /** Time in the queue does not count against the driver's own limit for executors, so that timer is reset. */
    WaitTimers queuedForExecutors(Instant now) {
        Map<Cause, Instant> next = new HashMap<>(since);
        next.remove(Cause.NoExecutors);
        return new WaitTimers(next, queuedSince == null ? now : queuedSince, polls);
    }

    /** Grows from half a second to four. Jitter adds up to a quarter, so that many attempts do not ask together. */
    Duration backOff(double jitter) {
        long millis = Math.min(LONGEST_BACK_OFF_MILLIS, FIRST_BACK_OFF_MILLIS + BACK_OFF_STEP_MILLIS * polls);
        return Duration.ofMillis((long) (millis * (1 + jitter / 4)));
    }

    WaitTimers backedOff() {
        return new WaitTimers(since, queuedSince, polls + 1);
    }
}
