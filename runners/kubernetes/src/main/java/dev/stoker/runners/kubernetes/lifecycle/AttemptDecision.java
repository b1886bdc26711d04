package dev.stoker.runners.kubernetes.lifecycle;

import dev.stoker.definitions.run.Outcome;
import io.fabric8.kubernetes.api.model.Pod;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** What is to be done next. Whatever it is, a change to the attempt's pods brings a new observation. */
public sealed interface AttemptDecision {
    /** Create the pod and the objects that it needs. */
    record CreatePod() implements AttemptDecision {}

    /** Record that the pod exists, and follow it from now on. With {@code stop}, also have it stopped. */
    record TrackPod(Pod pod, boolean stop) implements AttemptDecision {}

    /** Have the pod stopped and removed. */
    record StopPod() implements AttemptDecision {}

    /** Report progress, and observe again after {@code recheck} if that is given. */
    record ReportProgress(
            boolean started,
            @Nullable String waitingFor,
            @Nullable Duration recheck) implements AttemptDecision {}

    /** Report nothing, and observe again after a delay. */
    record Recheck(Duration delay) implements AttemptDecision {}

    /** Observe again at once. */
    record Observe() implements AttemptDecision {}

    /** Do nothing until something changes. */
    record Idle() implements AttemptDecision {}

    /** Begin to read the outcome. */
    record CollectOutcome() implements AttemptDecision {}

    /** Report the outcome. */
    record Finish(Outcome outcome) implements AttemptDecision {}
}
