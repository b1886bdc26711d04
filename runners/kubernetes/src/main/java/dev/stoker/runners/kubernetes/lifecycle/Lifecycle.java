package dev.stoker.runners.kubernetes.lifecycle;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.runners.kubernetes.diagnosis.Diagnosis;
import java.time.Duration;
import java.time.Instant;

/**
 * The life of one attempt, as a pure function from its state and an observation to a transition.
 *
 * <pre>{@code
 * NEW -> SUBMITTING -> ACTIVE -> STOPPING -> SETTLING -> COLLECTING -> DONE
 * }</pre>
 *
 * An attempt that adopts a pod skips SUBMITTING, and only one that is cancelled enters STOPPING. It goes back from
 * COLLECTING to SETTLING when the outcome could not be read. Any stage can lead straight to DONE.
 */
public final class Lifecycle {
    /** How often a driver with no executors is checked for a refusal of them. */
    public static final Duration EXECUTOR_PROBE_PERIOD = Duration.ofSeconds(10);

    private static final Duration STALE_WORKER_RECHECK = Duration.ofSeconds(1);

    /** How long a cancelled attempt waits for a log that is still being read. */
    private static final Duration LOG_TIMEOUT_AFTER_CANCEL = Duration.ofSeconds(10);

    private final WaitRules waits;
    private final FailureRules failures;

    /** {@code pendingTimeout} is the step's limit on queueing. */
    public Lifecycle(Duration pendingTimeout) {
        this.waits = new WaitRules(pendingTimeout);
        this.failures = new FailureRules(waits);
    }

    /** Throws {@link IllegalArgumentException} for a fact that cannot be observed in the state's stage. */
    public Transition decide(AttemptState state, Observation observation) {
        Fact fact = observation.fact();
        if (fact instanceof Fact.CannotRun refusal) {
            // This holds in DONE too, so that an attempt still ends if the report of its outcome has thrown.
            return Transition.finish(state, Outcome.failed(Cause.Misconfigured, refusal.reason()));
        } else if (state.stage() == Stage.DONE || fact instanceof Fact.Released) {
            return new Transition(state.in(Stage.DONE), new AttemptDecision.Idle());
        } else if (fact instanceof Fact.CancelRequested) {
            return cancel(state);
        }
        return failures.decide(state, observation).orElseGet(() -> advance(state, observation));
    }

    /** Without a pod, the attempt must first find out whether there is one. With one, it stops it, and only once. */
    private static Transition cancel(AttemptState state) {
        AttemptState cancelled = state.withCancel();
        if (state.cancelled() || state.stage().isBeforePod()) {
            return new Transition(cancelled, new AttemptDecision.Observe());
        }
        AttemptState next = state.stage() == Stage.ACTIVE ? cancelled.in(Stage.STOPPING) : cancelled;
        return new Transition(next, new AttemptDecision.StopPod());
    }

    private Transition advance(AttemptState state, Observation observation) {
        return switch (state.stage()) {
            case NEW, SUBMITTING -> submit(state, observation);
            case ACTIVE, STOPPING, SETTLING -> follow(state, observation);
            case COLLECTING -> collect(state, observation);
            case DONE -> throw unexpected(state, observation);
        };
    }

    private Transition submit(AttemptState state, Observation observation) {
        Fact fact = observation.fact();
        if (fact instanceof Fact.PodFound found) {
            return new Transition(state.withLivePod(), new AttemptDecision.TrackPod(found.pod(), state.cancelled()));
        } else if (state.cancelled()) {
            return Transition.finish(state, WaitRules.STOPPED_BEFORE_START);
        } else if (fact instanceof Fact.PodLost) {
            return Transition.finish(state, Diagnosis.vanished());
        } else if (fact instanceof Fact.WorkerStale) {
            return new Transition(state, new AttemptDecision.Recheck(STALE_WORKER_RECHECK));
        } else if (fact instanceof Fact.PodAbsent) {
            return new Transition(state.in(Stage.SUBMITTING), new AttemptDecision.CreatePod());
        } else if (fact instanceof Fact.GateClosed) {
            return waits.queued(state, observation, "waiting for drivers that started earlier to get their executors");
        }
        throw unexpected(state, observation);
    }

    /** The pod's latest status decides, so an attempt in SETTLING is active again if the kubelet takes back the end. */
    private Transition follow(AttemptState state, Observation observation) {
        Fact fact = observation.fact();
        AttemptState live = state.withLivePod();
        if (fact instanceof Fact.PodEnded pod) {
            return settle(state.withEndSeen(observation.now()), pod, observation.now());
        } else if (fact instanceof Fact.PodRunning pod) {
            Duration recheck = pod.mayWantExecutors() ? EXECUTOR_PROBE_PERIOD : null;
            return new Transition(live.with(WaitTimers.NONE), new AttemptDecision.ReportProgress(true, null, recheck));
        } else if (fact instanceof Fact.PodWaiting pod) {
            return pod.queuedForExecutors()
                    ? waits.queuedForExecutors(live, observation, pod.waiting())
                    : waits.limited(live, observation, pod.waiting());
        } else if (fact instanceof Fact.InputsFailed inputs) {
            return Transition.finish(state, inputs.outcome());
        } else if (fact instanceof Fact.WatchFailing watch) {
            return waits.outage(live, observation, watch.pod() == Fact.LastSeen.RUNNING, watch.reason());
        }
        throw unexpected(state, observation);
    }

    private static Transition settle(AttemptState state, Fact.PodEnded pod, Instant now) {
        Duration left = timeLeft(state, pod.settleTime(), now);
        return left.isZero()
                ? new Transition(state.in(Stage.COLLECTING), new AttemptDecision.CollectOutcome())
                : new Transition(state.in(Stage.SETTLING), new AttemptDecision.Recheck(left));
    }

    private static Transition collect(AttemptState state, Observation observation) {
        if (observation.fact() instanceof Fact.OutcomeReady ready) {
            return Transition.finish(state, ready.outcome());
        } else if (observation.fact() instanceof Fact.SavingArtifacts saving) {
            return state.cancelled()
                    ? Transition.finish(state, Outcome.cancelled("it was stopped before its artifacts were saved"))
                    : new Transition(state, new AttemptDecision.ReportProgress(true, saving.status(), null));
        } else if (!(observation.fact() instanceof Fact.OutcomePending)) {
            throw unexpected(state, observation);
        } else if (!state.cancelled()) {
            return new Transition(state, new AttemptDecision.Idle());
        }
        Duration left = timeLeft(state, LOG_TIMEOUT_AFTER_CANCEL, observation.now());
        return left.isZero()
                ? Transition.finish(state, Outcome.cancelled("it was stopped before its log had been read"))
                : new Transition(state, new AttemptDecision.Recheck(left));
    }

    /** What remains of a period that began when the pod's end was seen. It is never negative. */
    private static Duration timeLeft(AttemptState state, Duration period, Instant now) {
        Instant deadline = requireNonNull(state.endSeenAt()).plus(period);
        return now.isBefore(deadline) ? Duration.between(now, deadline) : Duration.ZERO;
    }

    private static IllegalArgumentException unexpected(AttemptState state, Observation observation) {
        String fact = observation.fact().getClass().getSimpleName();
        return new IllegalArgumentException(fact + " cannot be observed in the stage " + state.stage());
    }
}
