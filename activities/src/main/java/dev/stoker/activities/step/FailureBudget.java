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
    private static final Duration OUTAGE = Duration.ofHours(1);

    /** A bug may show only on one odd answer of a service. */
    private static final int MOST_BUGS = 3;

    private final Duration pendingTimeout;
    private @Nullable Instant since;
    private int bugs;

    public FailureBudget(Duration pendingTimeout) {
        this.pendingTimeout = pendingTimeout;
    }

    /** The attempt's outcome, or nothing if the call should be made again. */
    public Optional<Outcome> after(Throwable failure, boolean submitted, Instant now) {
        String reason = Failures.reason(failure);
        if (failure instanceof Refused || failure instanceof BadValue) {
            return Optional.of(Outcome.failed(Cause.Misconfigured, reason));
        } else if (failure instanceof Error || (Failures.isBug(failure) && ++bugs >= MOST_BUGS)) {
            return Optional.of(Outcome.failed(Cause.Misconfigured, "its runner is broken: " + reason));
        }
        since = requireNonNullElse(since, now);
        boolean outage = submitted && Failures.isPassing(failure);
        Duration limit = outage ? Comparators.max(OUTAGE, pendingTimeout) : pendingTimeout;
        if (now.isBefore(since.plus(limit))) {
            return Optional.empty();
        }
        String time = Durations.format(limit);
        return Optional.of(
                submitted
                        ? Outcome.failed(
                                outage ? Cause.ClusterLost : Cause.Misconfigured,
                                "its runner could not follow it for " + time + ", so its result is unknown: " + reason)
                        : Outcome.failed(Cause.Unschedulable, "it did not start within " + time + ": " + reason));
    }

    public void clear() {
        since = null;
        bugs = 0;
    }
}
