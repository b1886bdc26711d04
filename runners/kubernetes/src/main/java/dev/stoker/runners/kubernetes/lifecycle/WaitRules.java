package dev.stoker.runners.kubernetes.lifecycle;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Comparators;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.runners.kubernetes.diagnosis.ExecutorHealth;
import dev.stoker.runners.kubernetes.diagnosis.Finding;
import java.time.Duration;
import java.time.Instant;

/** Decides, for an attempt that has to wait, whether its time is up and when to check again. */
record WaitRules(Duration pendingTimeout) {
    static final Outcome STOPPED_BEFORE_START = Outcome.cancelled("it was stopped before it started");

    /** A wait for a server has no limit, because not being able to ask says nothing about the pod. */
    Transition outage(AttemptState state, Observation observation, boolean started, String reason) {
        if (canBeDropped(state)) {
            return Transition.finish(state, STOPPED_BEFORE_START);
        }
        WaitTimers timers = state.timers();
        return new Transition(
                state.with(timers.backedOff()),
                new AttemptDecision.ReportProgress(started, reason, timers.backOff(observation.jitter())));
    }

    /** A wait for room before the pod exists. */
    Transition queued(AttemptState state, Observation observation, String reason) {
        return limited(state, observation, pending(reason, "ask for less, or raise pendingTimeout"));
    }

    /** A wait before the pod exists for something that is failing, where asking for less would not help. */
    Transition blocked(AttemptState state, Observation observation, String reason) {
        return limited(state, observation, pending(reason, "mend that, or raise pendingTimeout"));
    }

    private Finding.Waiting pending(String reason, String advice) {
        return Finding.Waiting.beforeStart(Cause.Unschedulable, reason, pendingTimeout, advice);
    }

    /** While other applications hold the room, a driver's wait for executors has the limit of any other queueing. */
    Transition queuedForExecutors(AttemptState state, Observation observation, Finding.Waiting waiting) {
        if (waiting.timeout().isZero()) {
            return limited(state, observation, waiting);
        }
        WaitTimers timers = state.timers().queuedForExecutors(observation.now());
        String advice = waiting.advice().replace(ExecutorHealth.TIMEOUT_FIELD, "pendingTimeout");
        Finding.Waiting queued = Finding.Waiting.afterStart(Cause.NoExecutors, waiting.reason(), pendingTimeout, advice)
                .countedFrom(timers.queuedSince());
        return limited(state.with(timers), observation, queued);
    }

    /** A wait that fails the attempt once it has lasted for its timeout. */
    Transition limited(AttemptState state, Observation observation, Finding.Waiting waiting) {
        if (canBeDropped(state)) {
            return Transition.finish(state, STOPPED_BEFORE_START);
        }
        WaitTimers timers = state.timers();
        Instant began = waiting.since();
        if (began == null) {
            timers = timers.started(waiting.cause(), observation.now());
            began = requireNonNull(timers.since().get(waiting.cause()));
        }
        Duration left = Duration.between(observation.now(), began.plus(waiting.timeout()));
        if (left.isNegative() || left.isZero()) {
            return Transition.finish(state, waiting.timedOut());
        }

        // Where no pod will change, only asking again can show that the wait is over.
        Duration recheck = left;
        if (state.stage().isBeforePod()) {
            recheck = Comparators.min(left, timers.backOff(observation.jitter()));
            timers = timers.backedOff();
        } else if (waiting.cause() == Cause.NoExecutors) {
            recheck = Comparators.min(left, Lifecycle.EXECUTOR_PROBE_PERIOD);
        }
        String reason = waiting.isOrdinaryStart() ? null : waiting.reason();
        return new Transition(
                state.with(timers), new AttemptDecision.ReportProgress(waiting.started(), reason, recheck));
    }

    /** Once a create request may have been sent, a cancelled attempt must first learn whether it has a pod to stop. */
    private static boolean canBeDropped(AttemptState state) {
        return state.cancelled() && state.stage() == Stage.NEW;
    }
}
