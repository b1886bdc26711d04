package dev.stoker.runners.kubernetes.diagnosis;

import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.value.Durations;
import io.fabric8.kubernetes.api.model.Pod;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** What a diagnosis says of an attempt's pods. */
public sealed interface Finding {
    /** The reason of a wait that is only a pod's ordinary start, and so is not reported. */
    String STARTING = "its pod has not started";

    /** The container runs, and nothing is wrong. */
    record Running() implements Finding {}

    /**
     * The attempt waits for something, and fails with {@code cause} if that lasts longer than {@code timeout}.
     *
     * @param started whether the step's container is running meanwhile
     * @param since when the wait began, or null if it counts from when it is first seen
     * @param advice what the user can do if the wait times out
     */
    record Waiting(
            boolean started,
            Cause cause,
            String reason,
            Duration timeout,
            @Nullable Instant since,
            String advice) implements Finding {
        public static Waiting beforeStart(Cause cause, String reason, Duration timeout, String advice) {
            return new Waiting(false, cause, reason, timeout, null, advice);
        }

        public static Waiting afterStart(Cause cause, String reason, Duration timeout, String advice) {
            return new Waiting(true, cause, reason, timeout, null, advice);
        }

        public Waiting countedFrom(@Nullable Instant began) {
            return new Waiting(started, cause, reason, timeout, began, advice);
        }

        public boolean isOrdinaryStart() {
            return reason.equals(STARTING);
        }

        public Outcome timedOut() {
            String duration = timeout.isZero() ? "" : " (for " + Durations.format(timeout) + ")";
            return Outcome.failed(cause, reason + duration + "; " + advice);
        }
    }

    /** The container exited 0 with nothing stopping it. Its termination message holds the step's outputs. */
    record Exited(String terminationMessage) implements Finding {}

    /** The attempt failed. {@code culprit} is the pod whose log best explains why. */
    record Failed(Outcome outcome, Pod culprit) implements Finding {}
}
