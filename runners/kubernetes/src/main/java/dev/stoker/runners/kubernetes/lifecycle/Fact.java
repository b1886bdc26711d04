package dev.stoker.runners.kubernetes.lifecycle;

import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.runners.kubernetes.diagnosis.Finding;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import io.fabric8.kubernetes.api.model.Pod;
import java.time.Duration;

/** One thing that was found out about an attempt. */
public sealed interface Fact {
    /** This worker no longer holds the attempt. */
    record Released() implements Fact {}

    /** The attempt is asked to stop. */
    record CancelRequested() implements Fact {}

    /** The pod exists: it was just created, or an earlier try made it. */
    record PodFound(Pod pod) implements Fact {}

    /** There is no pod, and no sign that there ever was one. */
    record PodAbsent() implements Fact {}

    /** There is no pod, but an earlier try is known to have made one. */
    record PodLost() implements Fact {}

    /** There is no pod, and Temporal does not confirm that the attempt is still this worker's. */
    record WorkerStale() implements Fact {}

    /** The driver gate did not let the pod be created. */
    record GateClosed() implements Fact {}

    /**
     * The container runs, and nothing is wrong.
     *
     * @param mayWantExecutors whether it is a driver that may be asking for executors in vain, which no pod would show
     */
    record PodRunning(boolean mayWantExecutors) implements Fact {}

    /**
     * The pod, or a driver's executors, wait for something.
     *
     * @param queuedForExecutors whether it is a driver whose executors only wait their turn for room
     */
    record PodWaiting(Finding.Waiting waiting, boolean queuedForExecutors) implements Fact {}

    /** The API server no longer lets the worker list pods, so the pod's last known state may be out of date. */
    record WatchFailing(String reason, LastSeen pod) implements Fact {}

    /** The pod has ended or gone. Evidence of why may arrive until {@code settleTime} after that was first seen. */
    record PodEnded(Duration settleTime) implements Fact {}

    /** The pod waits for inputs that it will never get. */
    record InputsFailed(Outcome outcome) implements Fact {}

    /** The step has exited 0, and its outcome waits for its artifacts. */
    record SavingArtifacts(String status) implements Fact {}

    /** The outcome still waits for the pod's log. */
    record OutcomePending() implements Fact {}

    record OutcomeReady(Outcome outcome) implements Fact {}

    /** A call to the Kubernetes API failed with the HTTP status {@code code}. */
    record ApiFailed(ApiError error, int code, String message, LastSeen pod) implements Fact {}

    record TemporalUnreachable(String reason) implements Fact {}

    /** Something else that the attempt needs, such as the store, is down for now. */
    record DependencyUnavailable(String reason) implements Fact {}

    /** The attempt can never run: the policy or the runner refuses it, or the runner has a bug. */
    record CannotRun(String reason) implements Fact {}

    /** What was last seen of the pod. */
    enum LastSeen {
        NEVER,
        NOT_RUNNING,
        RUNNING;

        public static LastSeen of(Pod pod) {
            return Pods.isRunning(pod) ? RUNNING : NOT_RUNNING;
        }
    }
}
