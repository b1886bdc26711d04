package dev.stoker.runners.kubernetes.diagnosis;

import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.value.Durations;
import io.fabric8.kubernetes.api.model.Pod;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** What a diagnosis says. */
public sealed interface Finding {
    /** The reason of a wait that is only a pod's ordinary start, and so no news. */
    String STARTING = "its pod has not started";

    /** It runs, and nothing is wrong. */
    record Going() implements Finding {}

    /**
     * It waits for something, and fails with {@code cause} if that lasts longer than {@code patience}.
     *
     * @param since when the wait began, where the pod says
     * @param advice what to do if it fails
     */
    record Waiting(
            boolean started,
            Cause cause,
            String reason,
            Duration patience,
            @Nullable Instant since,
            String advice) implements Finding {
        public Outcome givenUp() {
            return Outcome.failed(
                    cause,
                    reason + (patience.isZero() ? "" : " (for " + Durations.format(patience) + ")") + "; " + advice);
        }
    }

    /** The container exited 0 with nothing stopping it. */
    record Exited(String outputs) implements Finding {}

    /** It failed; {@code culprit} is the pod whose log tells most. */
    record Failed(Outcome outcome, Pod culprit) implements Finding {}
}
