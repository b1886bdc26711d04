package dev.stoker.workflows;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.workflows.engine.Effects;
import dev.stoker.workflows.engine.Engine;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Removal;
import io.temporal.activity.ActivityCancellationType;
import io.temporal.activity.ActivityOptions;
import io.temporal.common.RetryOptions;
import io.temporal.failure.ApplicationFailure;
import io.temporal.workflow.ActivityStub;
import io.temporal.workflow.CancellationScope;
import io.temporal.workflow.CompletablePromise;
import io.temporal.workflow.Promise;
import io.temporal.workflow.Workflow;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Carries out the engine's orders as activities, and queues their answers for the workflow's one loop. */
final class ActivityEffects implements Effects {
    private static final int MOST_REMOVALS = 500;
    /** A dead worker's attempts are adopted this long after its last heartbeat. */
    private static final Duration HEARTBEAT = Duration.ofSeconds(15);
    /**
     * Beyond this many attempts the timeout grows in step, for the first of them too. Each heartbeat is a write under the
     * run's lock, and too many keep Temporal from starting anything else of that run.
     */
    private static final int ATTEMPTS_PER_HEARTBEAT = 250;

    private record Flight(CancellationScope scope, Promise<Outcome> outcome) {}

    private final RunState state;
    private final Consumer<Consumer<Engine>> events;
    /** By step, the attempts that nobody has asked to stop. */
    private final Map<String, Flight> flights = new HashMap<>();

    private final Deque<Runnable> queuedRemovals = new ArrayDeque<>();
    private int removing;

    ActivityEffects(RunState state, Consumer<Consumer<Engine>> events) {
        this.state = state;
        this.events = events;
    }

    @Override
    public Instant now() {
        return Instant.ofEpochMilli(Workflow.currentTimeMillis());
    }

    @Override
    public boolean takesUp(String change) {
        return Workflow.getVersion(change, Workflow.DEFAULT_VERSION, 1) == 1;
    }

    boolean isIdle() {
        return flights.isEmpty() && removing == 0;
    }

    @Override
    public void run(AttemptSpec spec, int following) {
        AttemptRef ref = spec.ref();
        CompletablePromise<Outcome> outcome = Workflow.newPromise();
        ActivityStub stub = stub(
                ref.step() + ", attempt " + ref.number(), 1 + (flights.size() + following) / ATTEMPTS_PER_HEARTBEAT);
        CancellationScope scope = Workflow.newDetachedCancellationScope(() ->
                outcome.completeFrom(stub.executeAsync("RunAttempt", Outcome.class, spec)
                        .thenApply(ActivityEffects::ended)
                        .exceptionally(failure ->
                                Outcome.failed(Cause.Misconfigured, "Stoker could not run it: " + reason(failure)))));
        scope.run();
        Flight flight = new Flight(scope, outcome);
        flights.put(ref.step(), flight);
        when(outcome, (engine, result) -> {
            if (flights.remove(ref.step(), flight)) {
                engine.ended(ref, result);
            }
        });
    }

    /** Any client can complete an activity, with any value. */
    private static Outcome ended(@Nullable Outcome given) {
        return given == null || given.phase() == null
                ? Outcome.failed(Cause.Misconfigured, "its activity was completed with no outcome")
                : given;
    }

    /**
     * The removal reaches the pod at once, where a cancellation would wait for a heartbeat. But the pod's creation may
     * still be on its way, so the attempt ends only when its activity has too, and is then removed a second time.
     */
    @Override
    public void stop(Removal removal) {
        Flight flight = flights.remove(removal.ref().step());
        Promise<Outcome> outcome =
                flight == null ? Workflow.newPromise(Outcome.cancelled("stopped")) : flight.outcome();
        if (flight != null) {
            flight.scope().cancel();
        }
        remove("stop", removal, stopped -> when(outcome, (engine, result) -> engine.ended(removal.ref(), result)));
    }

    @Override
    public void remove(Removal removal) {
        remove("clean up", removal, engine -> engine.removed(removal.ref()));
    }

    private void remove(String verb, Removal removal, Consumer<Engine> then) {
        String summary =
                verb + " " + removal.ref().step() + ", attempt " + removal.ref().number();
        queuedRemovals.add(() ->
                when(warning(stub(summary, 1).executeAsync("RemoveAttempt", String.class, removal)), (engine, done) -> {
                    removing--;
                    then.accept(engine);
                    startRemovals();
                }));
        startRemovals();
    }

    private void startRemovals() {
        while (removing < MOST_REMOVALS && !queuedRemovals.isEmpty()) {
            removing++;
            queuedRemovals.remove().run();
        }
    }

    void close(@Nullable Instant keepWorkspaceUntil) {
        warning(stub("clean up the run", 1)
                        .executeAsync("CloseRun", String.class, state.setup.run(), keepWorkspaceUntil))
                .get();
    }

    private Promise<Boolean> warning(Promise<String> cleanUp) {
        return cleanUp.handle((warning, failure) -> {
            if (warning != null || failure != null) {
                state.warn(failure == null ? warning : "clean-up failed: " + reason(failure));
            }
            return true;
        });
    }

    /** What an activity said, without the SDK's wording around it. */
    static String reason(Throwable failure) {
        return failure.getCause() instanceof ApplicationFailure said
                ? said.getOriginalMessage()
                : Texts.reason(failure);
    }

    private <T> void when(Promise<T> promise, BiConsumer<Engine, T> then) {
        promise.thenApply(value -> {
            events.accept(engine -> then.accept(engine, value));
            return true;
        });
    }

    /** Temporal's own retries only carry an activity to another worker, so they have no limit. */
    private static ActivityStub stub(String summary, int heartbeats) {
        return Workflow.newUntypedActivityStub(ActivityOptions.newBuilder()
                .setSummary(Markdown.summary(summary))
                .setStartToCloseTimeout(Duration.ofDays(3650))
                .setHeartbeatTimeout(HEARTBEAT.multipliedBy(heartbeats))
                .setCancellationType(ActivityCancellationType.WAIT_CANCELLATION_COMPLETED)
                .setRetryOptions(RetryOptions.newBuilder()
                        .setInitialInterval(Duration.ofMillis(500))
                        .setMaximumInterval(Duration.ofSeconds(3))
                        .build())
                .build());
    }
}
