package dev.stoker.runners.kubernetes;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.run.Cause;
import dev.stoker.runners.kubernetes.diagnosis.ExecutorHealth;
import dev.stoker.runners.kubernetes.diagnosis.Finding;
import java.time.Duration;
import java.time.Instant;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** Keeps the time that an attempt has spent in each kind of wait. */
final class WaitTimeouts {
    /** Marks the wait for a server. It has no limit: not being able to ask says nothing about the pod. */
    static final Cause OUTAGE = Cause.WorkerLost;

    private static final Duration FOR_EVER = Duration.ofDays(3650);

    private final Duration pendingTimeout;
    private final Map<Cause, Instant> since = new EnumMap<>(Cause.class);
    private @Nullable Instant queuedSince;
    private int polls;

    WaitTimeouts(Duration pendingTimeout) {
        this.pendingTimeout = pendingTimeout;
    }

    static Finding.Waiting outage(boolean started, String reason) {
        return new Finding.Waiting(started, OUTAGE, reason, FOR_EVER, null, "");
    }

    /** A wait before the pod exists. */
    Finding.Waiting queued(String reason) {
        return new Finding.Waiting(
                false, Cause.Unschedulable, reason, pendingTimeout, null, "ask for less, or raise pendingTimeout");
    }

    /** The same for something that fails, where asking for less would not help. */
    Finding.Waiting blocked(String reason) {
        return new Finding.Waiting(
                false, Cause.Unschedulable, reason, pendingTimeout, null, "mend that, or raise pendingTimeout");
    }

    /** While other applications hold the room, a driver's wait for executors is queueing like any other. */
    Finding.Waiting whileOthersRun(Finding.Waiting waiting) {
        if (waiting.patience().isZero()) {
            return waiting;
        }
        since.remove(Cause.NoExecutors);
        queuedSince = requireNonNullElse(queuedSince, Instant.now());
        return new Finding.Waiting(
                true,
                Cause.NoExecutors,
                waiting.reason(),
                pendingTimeout,
                queuedSince,
                waiting.advice().replace(ExecutorHealth.LIMIT, "pendingTimeout"));
    }

    Duration left(Finding.Waiting waiting, Instant now) {
        Instant began =
                waiting.since() != null ? waiting.since() : since.computeIfAbsent(waiting.cause(), absent -> now);
        return Duration.between(now, began.plus(waiting.patience()));
    }

    /** From half a second up to five, spread so that many attempts do not ask together. */
    Duration backOff() {
        return Duration.ofMillis((long) (Math.min(4_000, 500 + 250L * polls++)
                * (1 + ThreadLocalRandom.current().nextDouble() / 4)));
    }

    void clear() {
        since.clear();
        queuedSince = null;
        polls = 0;
    }
}
