package dev.stoker.runners.kubernetes.lifecycle;

import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/** Decides what follows when observing or acting has failed, which can happen in any stage. */
record FailureRules(WaitRules waits) {
    /** How long a node may fail to serve the log that holds a step's outputs. */
    private static final Duration UNREADABLE_LOG_TIMEOUT = Duration.ofMinutes(2);

    private static final int INTERNAL_SERVER_ERROR = 500;

    /** Empty if the observation is not of a failure. */
    Optional<Transition> decide(AttemptState current, Observation observation) {
        // A collection that has failed is begun again.
        AttemptState state = current.stage() == Stage.COLLECTING ? current.in(Stage.SETTLING) : current;
        boolean hasPod = !state.stage().isBeforePod();
        Fact fact = observation.fact();
        if (fact instanceof Fact.ApiFailed failure) {
            return Optional.of(apiFailed(state, observation, failure));
        } else if (fact instanceof Fact.TemporalUnreachable temporal) {
            String reason = "Temporal cannot be reached: " + temporal.reason();
            return Optional.of(waits.outage(state, observation, hasPod, reason));
        } else if (fact instanceof Fact.DependencyUnavailable dependency) {
            return Optional.of(
                    hasPod
                            ? waits.outage(state, observation, true, dependency.reason())
                            : waits.blocked(state, observation, dependency.reason()));
        }
        return Optional.empty();
    }

    private Transition apiFailed(AttemptState state, Observation observation, Fact.ApiFailed failure) {
        String message = failure.message();
        if (failure.error() == ApiError.QUOTA) {
            String quota = message.replaceFirst("^.*? is forbidden: ", "");
            return waits.queued(state, observation, "waiting for quota: " + quota);
        }
        if (failure.code() == INTERNAL_SERVER_ERROR && failure.pod() == Fact.LastSeen.NEVER) {
            // The server is there, and something in it, such as an admission webhook, keeps failing.
            return waits.blocked(state, observation, "the cluster cannot make its pod: " + message);
        }
        if (failure.code() == INTERNAL_SERVER_ERROR && isLogOverdue(state, observation.now())) {
            return Transition.finish(
                    state, Outcome.failed(Cause.NodeLost, "it ended, but its result cannot be read: " + message));
        }
        // A name that was taken, by a pod that had gone when it was looked up, is free for the next try.
        if (failure.error() == ApiError.TRANSIENT || failure.error() == ApiError.EXISTS) {
            boolean running = failure.pod() == Fact.LastSeen.RUNNING;
            return waits.outage(state, observation, running, "the Kubernetes API is failing: " + message);
        }
        return Transition.finish(state, Outcome.failed(Cause.Misconfigured, "the cluster refused it: " + message));
    }

    private static boolean isLogOverdue(AttemptState state, Instant now) {
        Instant endSeenAt = state.endSeenAt();
        return endSeenAt != null && endSeenAt.plus(UNREADABLE_LOG_TIMEOUT).isBefore(now);
    }
}
