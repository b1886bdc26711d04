package dev.stoker.runners.kubernetes;

import dev.stoker.activities.Observer;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.Watch;
import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.activities.support.Failures;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.Texts;
import dev.stoker.runners.kubernetes.lifecycle.AttemptDecision;
import dev.stoker.runners.kubernetes.lifecycle.AttemptState;
import dev.stoker.runners.kubernetes.lifecycle.Fact;
import dev.stoker.runners.kubernetes.lifecycle.Lifecycle;
import dev.stoker.runners.kubernetes.lifecycle.Observation;
import dev.stoker.runners.kubernetes.lifecycle.Stage;
import dev.stoker.runners.kubernetes.lifecycle.Transition;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.grpc.StatusRuntimeException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The loop that takes one attempt from its submission to its outcome: observe, ask {@link Lifecycle}, act. It has no
 * thread of its own. Each change to the attempt's pods, and each deadline, queues one more reconciliation.
 */
final class PodAttempt implements Watch {
    private static final Logger LOG = LoggerFactory.getLogger(PodAttempt.class);

    private final String name;
    private final Observer observer;
    private final Function<Runnable, AttemptOperations> connect;
    private final ScheduledExecutorService pool;
    private final InstantSource clock;
    private final Lifecycle lifecycle;
    private final AtomicBoolean queued = new AtomicBoolean();

    private volatile boolean cancelRequested;
    private volatile boolean released;

    // Only reconcile(), which holds this object's lock, uses these.
    private AttemptState state = AttemptState.INITIAL;
    private @Nullable AttemptOperations operations;
    private @Nullable Future<?> timer;

    /** {@code connect} is given what to call when the attempt's pods change. It is called again if it throws. */
    PodAttempt(
            AttemptSpec spec,
            Observer observer,
            Function<Runnable, AttemptOperations> connect,
            ScheduledExecutorService pool,
            InstantSource clock) {
        this.name = spec.ref().name();
        this.observer = observer;
        this.connect = connect;
        this.pool = pool;
        this.clock = clock;
        this.lifecycle = new Lifecycle(spec.task().pendingTimeout());
    }

    @Override
    public void cancel() {
        cancelRequested = true;
        enqueue();
    }

    @Override
    public void release() {
        released = true;
        enqueue();
    }

    /** Queues a reconciliation, unless one is queued already. It does not block. */
    void enqueue() {
        if (queued.compareAndSet(false, true)) {
            Threads.later(pool, Duration.ZERO, this::reconcile);
        }
    }

    private synchronized void reconcile() {
        queued.set(false);
        if (state.stage() == Stage.DONE) {
            return;
        }
        if (timer != null) {
            timer.cancel(false);
        }
        try {
            handle(observe());
        } catch (RuntimeException | Error e) {
            handle(factOf(e));
        } finally {
            if (state.stage() == Stage.DONE && operations != null) {
                operations.detach(state.endSeenAt() != null);
            }
        }
    }

    /** A request that came during a slow call to the cluster goes before the answer, which is then fetched again. */
    private Fact observe() {
        Fact fact = pendingRequest().orElseGet(() -> operations().observe(state));
        return pendingRequest().orElse(fact);
    }

    private Optional<Fact> pendingRequest() {
        if (released) {
            return Optional.of(new Fact.Released());
        }
        return cancelRequested && !state.cancelled() ? Optional.of(new Fact.CancelRequested()) : Optional.empty();
    }

    private void handle(Fact fact) {
        double jitter = ThreadLocalRandom.current().nextDouble();
        Transition transition = lifecycle.decide(state, new Observation(fact, clock.instant(), jitter));
        state = transition.next();
        act(transition.decision());
    }

    private void act(AttemptDecision decision) {
        if (decision instanceof AttemptDecision.CreatePod) {
            handle(operations().createPod());
        } else if (decision instanceof AttemptDecision.TrackPod track) {
            operations().track(track.pod());
            if (track.stop()) {
                operations().stopPod();
            }
            observer.submitted();
            handle(observe());
        } else if (decision instanceof AttemptDecision.StopPod) {
            operations().stopPod();
            handle(observe());
        } else if (decision instanceof AttemptDecision.CollectOutcome) {
            operations().collectOutcome(state.cancelled());
            handle(observe());
        } else if (decision instanceof AttemptDecision.Observe) {
            handle(observe());
        } else if (decision instanceof AttemptDecision.ReportProgress progress) {
            observer.progress(progress.started(), progress.waitingFor());
            if (progress.recheck() != null) {
                enqueueAfter(progress.recheck());
            }
        } else if (decision instanceof AttemptDecision.Recheck recheck) {
            enqueueAfter(recheck.delay());
        } else if (decision instanceof AttemptDecision.Finish finish) {
            observer.ended(finish.outcome());
        }
    }

    private Fact factOf(Throwable failure) {
        if (failure instanceof KubernetesClientException e) {
            Fact.LastSeen pod = operations == null ? Fact.LastSeen.NEVER : operations.lastSeen();
            return new Fact.ApiFailed(ApiError.of(e), e.getCode(), ApiError.message(e), pod);
        } else if (failure instanceof StatusRuntimeException e) {
            return new Fact.TemporalUnreachable(Texts.reason(e));
        } else if (failure instanceof Unavailable e) {
            return new Fact.DependencyUnavailable(e.getMessage());
        } else if (failure instanceof Refused e) {
            return new Fact.CannotRun(e.getMessage());
        }
        LOG.error("cannot run {}", name, failure);
        return new Fact.CannotRun("Stoker could not run it: " + Failures.reason(failure));
    }

    private AttemptOperations operations() {
        if (operations == null) {
            operations = connect.apply(this::enqueue);
        }
        return operations;
    }

    /** The extra millisecond makes up for rounding, so that a deadline has passed when the timer fires. */
    private void enqueueAfter(Duration delay) {
        timer = pool.schedule(this::enqueue, delay.toMillis() + 1, TimeUnit.MILLISECONDS);
    }
}
