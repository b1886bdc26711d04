package dev.stoker.workflows;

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

/** Carries out the engine's commands as activities, and queues their results for the workflow's loop. */
final class ActivityEffects implements Effects {
    private static final int MAX_OPEN_REMOVALS = 500;

    /** A dead worker's attempts are adopted this long after its last heartbeat. */
    private static final Duration HEARTBEAT_TIMEOUT = Duration.ofSeconds(15);

    /**
     * The heartbeat timeout grows by its own length for each of this many attempts, counting those that are about to
     * start. Each heartbeat is a write under the workflow's lock, and too many keep Temporal from starting anything else
     * of that run.
     */
    private static final int ATTEMPTS_PER_HEARTBEAT_TIMEOUT = 250;

    private record OpenAttempt(CancellationScope scope, Promise<Outcome> outcome) {}

    private final RunState state;
    private final Consumer<Consumer<Engine>> events;

    /** By step, the attempts that nobody has asked to stop. */
    private final Map<String, OpenAttempt> openAttempts = new HashMap<>();

    private final Deque<Runnable> queuedRemovals = new ArrayDeque<>();
    private int openRemovals;

    ActivityEffects(RunState state, Consumer<Consumer<Engine>> events) {
        this.state = state;
        this.events = events;
    }

    @Override
    public Instant now() {
        return Instant.ofEpochMilli(Workflow.currentTimeMillis());
    }

    @Override
    public boolean usesChange(String changeId) {
        return Workflow.getVersion(changeId, Workflow.DEFAULT_VERSION, 1) == 1;
    }

    boolean isIdle() {
        return openAttempts.isEmpty() && openRemovals == 0;
    }

    @Override
    public void run(AttemptSpec spec, int following) {
        AttemptRef ref = spec.ref();
        int timeoutFactor = 1 + (openAttempts.size() + following) / ATTEMPTS_PER_HEARTBEAT_TIMEOUT;
        CompletablePromise<Outcome> outcome = Workflow.newPromise();
        ActivityStub stub = stub(describe(ref), timeoutFactor);
        String activity = spec.usesArtifacts() ? "RunAttemptWithArtifacts" : "RunAttempt";
        CancellationScope scope = Workflow.newDetachedCancellationScope(
                () -> outcome.completeFrom(stub.executeAsync(activity, Outcome.class, spec)
                        .thenApply(ActivityEffects::validOutcome)
                        .exceptionally(ActivityEffects::outcomeOfFailure)));
        scope.run();
        OpenAttempt attempt = new OpenAttempt(scope, outcome);
        openAttempts.put(ref.step(), attempt);
        queueWhenDone(outcome, (engine, result) -> {
            if (openAttempts.remove(ref.step(), attempt)) {
                engine.ended(ref, result);
            }
        });
    }

    /** Any Temporal client can complete an activity, with any value. */
    private static Outcome validOutcome(@Nullable Outcome given) {
        return given == null || given.phase() == null
                ? Outcome.failed(Cause.Misconfigured, "its activity was completed with no outcome")
                : given;
    }

    private static Outcome outcomeOfFailure(Throwable failure) {
        return Outcome.failed(Cause.Misconfigured, "Stoker could not run it: " + WorkflowFailures.reason(failure));
    }

    /**
     * The removal reaches the pod at once, whereas a cancellation would wait for a heartbeat. But the pod may still be
     * being created, so the attempt ends only when its activity has ended too, and is then removed a second time.
     */
    @Override
    public void stop(Removal removal) {
        OpenAttempt attempt = openAttempts.remove(removal.ref().step());
        Promise<Outcome> outcome =
                attempt == null ? Workflow.newPromise(Outcome.cancelled("stopped")) : attempt.outcome();
        if (attempt != null) {
            attempt.scope().cancel();
        }
        queueRemoval(
                "stop",
                removal,
                unused -> queueWhenDone(outcome, (engine, result) -> engine.ended(removal.ref(), result)));
    }

    @Override
    public void remove(Removal removal) {
        queueRemoval("clean up", removal, engine -> engine.removed(removal.ref()));
    }

    private void queueRemoval(String verb, Removal removal, Consumer<Engine> afterwards) {
        queuedRemovals.add(() -> {
            ActivityStub stub = stub(verb + " " + describe(removal.ref()), 1);
            Promise<Boolean> removed = warnOfTrouble(stub.executeAsync("RemoveAttempt", String.class, removal));
            queueWhenDone(removed, (engine, done) -> {
                openRemovals--;
                afterwards.accept(engine);
                startRemovals();
            });
        });
        startRemovals();
    }

    private void startRemovals() {
        while (openRemovals < MAX_OPEN_REMOVALS && !queuedRemovals.isEmpty()) {
            openRemovals++;
            queuedRemovals.remove().run();
        }
    }

    /** Removes what is left of the run, and waits until that is done. */
    void closeRun(@Nullable Instant keepWorkspaceUntil) {
        ActivityStub stub = stub("clean up the run", 1);
        warnOfTrouble(stub.executeAsync("CloseRun", String.class, state.setup.run(), keepWorkspaceUntil))
                .get();
    }

    /** A clean-up never fails the run. The warning that it returns, or its failure, becomes a warning on the run. */
    private Promise<Boolean> warnOfTrouble(Promise<String> cleanUp) {
        return cleanUp.handle((warning, failure) -> {
            if (failure != null) {
                state.warn("clean-up failed: " + WorkflowFailures.reason(failure));
            } else if (warning != null) {
                state.warn(warning);
            }
            return true;
        });
    }

    private <T> void queueWhenDone(Promise<T> promise, BiConsumer<Engine, T> event) {
        promise.thenApply(value -> {
            events.accept(engine -> event.accept(engine, value));
            return true;
        });
    }

    private static String describe(AttemptRef attempt) {
        return attempt.step() + ", attempt " + attempt.number();
    }

    /** Temporal's own retries serve only to move an activity to another worker, so they have no limit. */
    private static ActivityStub stub(String summary, int heartbeatTimeoutFactor) {
        return Workflow.newUntypedActivityStub(ActivityOptions.newBuilder()
                .setSummary(Markdown.summary(summary))
                .setStartToCloseTimeout(Duration.ofDays(3650))
                .setHeartbeatTimeout(HEARTBEAT_TIMEOUT.multipliedBy(heartbeatTimeoutFactor))
                .setCancellationType(ActivityCancellationType.WAIT_CANCELLATION_COMPLETED)
                .setRetryOptions(RetryOptions.newBuilder()
                        .setInitialInterval(Duration.ofMillis(500))
                        .setMaximumInterval(Duration.ofSeconds(3))
                        .build())
                .build());
    }
}
