package dev.stoker.activities.step;

import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Comparators;
import dev.stoker.activities.Refused;
import dev.stoker.activities.support.Failures;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.value.Durations;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Decides when calls for one attempt have failed for long enough, with no success between them, to end it. */
public final class FailureBudget {
    /** A job that may be running is not given up for an outage shorter than this, whatever its {@code pendingTimeout}. */
    private static final Duration MIN_OUTAGE = Duration.ofHours(1);

    /** A bug is retried, since it may show only on one odd response of a service. */
    private static final int MAX_BUGS = 3;

    private final Duration pendingTimeout;
    private @Nullable Instant failingSince;
    private int bugs;

    public FailureBudget(Duration pendingTimeout) {
        this.pendingTimeout = pendingTimeout;
    }

    /** The attempt's outcome, or nothing if the call should be made again. */
    public Optional<Outcome> after(Throwable failure, boolean submitted, Instant now) {
        String reason = Failures.reason(failure);
        if (failure instanceof Refused || failure instanceof BadValue) {
            return Optional.of(Outcome.failed(Cause.Misconfigured, reason));
        } else if (failure instanceof Error || (Failures.isBug(failure) && ++bugs >= MAX_BUGS)) {
            return Optional.of(Outcome.failed(Cause.Misconfigured, "its runner is broken: " + reason));
        }
        failingSince = requireNonNullElse(failingSince, now);
        boolean outage = submitted && Failures.isTransient(failure);
        Duration limit = outage ? Comparators.max(MIN_OUTAGE, pendingTimeout) : pendingTimeout;
        if (now.isBefore(failingSince.plus(limit))) {
            return Optional.empty();
        }
        String time = Durations.format(limit);
        if (!submitted) {
            return Optional.of(Outcome.failed(Cause.Unschedulable, "it did not start within " + time + ": " + reason));
        }
        Cause cause = outage ? Cause.ClusterLost : Cause.Misconfigured;
        return Optional.of(Outcome.failed(
                cause, "its runner could not follow it for " + time + ", so its result is unknown: " + reason));
    }

    public void clear() {
        failingSince = null;
        bugs = 0;
    }
}
