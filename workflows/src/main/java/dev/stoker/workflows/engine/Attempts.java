package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.run.RetryCounts;
import dev.stoker.definitions.run.RetryDecision;
import dev.stoker.definitions.run.RetryRules;
import dev.stoker.definitions.value.Durations;
import dev.stoker.workflows.api.Progress;
import dev.stoker.workflows.engine.state.AttemptRecord;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.AttemptStatus;
import dev.stoker.workflows.state.Removal;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Starts, stops and retries the attempts of steps, within the limits on parallelism. */
final class Attempts {
    /** Temporal allows a workflow 2,000 pending activities, and clean-up needs its share of those. */
    private static final int MAX_OPEN_ATTEMPTS = 1_000;

    /** All attempts that start together go to Temporal in one message, which may hold at most 4 MB. */
    private static final int MAX_BATCH_BYTES = 1 << 20;

    /** An estimate of what an attempt's command holds besides the step's own fields. */
    private static final int COMMAND_OVERHEAD_BYTES = 2_000;

    /** An estimate of what each input adds to it. */
    private static final int INPUT_BYTES = 200;

    /** A continued run sends every open attempt again, and their inputs must not fill its new history at once. */
    private static final int MAX_OPEN_INPUTS = 20_000;

    private final RunState state;
    private final Effects effects;
    private final Timers timers;
    private final AttemptSpecs specs;
    private final SharedTargets sharedTargets;
    private final BiConsumer<StepNode, Outcome> endStep;
    private final ReadyQueue ready;

    /** The steps whose open attempt this execution has told a runner to run or to stop. */
    private final Set<String> dispatched = new HashSet<>();

    /** Steps with an open attempt that an earlier execution began, or whose session or cluster may now be up. */
    private final Deque<StepNode> toDispatch = new ArrayDeque<>();

    /** Steps whose open attempt waits for its session or cluster. */
    private final Set<StepNode> awaitingTarget = new LinkedHashSet<>();

    /** By step, how many artifacts its open attempt reads, if any. */
    private final Map<String, Integer> inputCounts = new HashMap<>();

    private int openInputs;
    private int batchBytes;

    Attempts(
            RunState state,
            Effects effects,
            Timers timers,
            AttemptSpecs specs,
            SharedTargets sharedTargets,
            BiConsumer<StepNode, Outcome> endStep) {
        this.state = state;
        this.effects = effects;
        this.timers = timers;
        this.specs = specs;
        this.sharedTargets = sharedTargets;
        this.endStep = endStep;
        this.ready = new ReadyQueue(state, sharedTargets);
    }

    /** Forgets the nodes of a tree that is being replaced. */
    void clear() {
        ready.clear();
        toDispatch.clear();
        awaitingTarget.clear();
    }

    void newBatch() {
        batchBytes = 0;
    }

    /** Whether there may be more to start than this batch could hold. */
    boolean batchIsFull() {
        return batchBytes >= MAX_BATCH_BYTES;
    }

    void enqueue(StepNode node) {
        ready.add(node);
    }

    /** Resumes a step that had begun before this tree was built. */
    void resume(StepNode node) {
        if (node.record.attempts().hasOpen()) {
            node.scope.addOpenAttempts(1);
            toDispatch.add(node);
        } else if (!Timers.awaitsRetry(node.record)) {
            enqueue(node);
        }
    }

    /** Starts or adopts one attempt. Returns false if none may start. */
    boolean startNext(Scope root) {
        if (batchIsFull()) {
            return false;
        }
        if (!toDispatch.isEmpty()) {
            dispatchOpenAttempt(toDispatch.remove());
            return true;
        }
        if (state.paused
                || !root.hasCapacity()
                || dispatched.size() + awaitingTarget.size() >= MAX_OPEN_ATTEMPTS
                || openInputs >= MAX_OPEN_INPUTS) {
            return false;
        }
        Optional<StepNode> next = ready.poll();
        if (next.isPresent() && !next.get().record.hasEnded()) {
            start(next.get());
        }
        return next.isPresent();
    }

    private void start(StepNode node) {
        AttemptSpec spec;
        try {
            spec = addToBatch(node, null);
        } catch (BadValue e) {
            endStep.accept(node, Outcome.failed(Cause.Expression, e.explained()));
            return;
        } catch (StepInputs.Unresolved e) {
            // Thousands of readers that each look at thousands of items would outlast one workflow task.
            batchBytes += e.examined * INPUT_BYTES;
            endStep.accept(node, e.outcome());
            return;
        }
        SharedTargetId target = sharedTargets.neededBy(node);
        AttemptRecord attempts = node.record.attempts();
        node.record.startAttempt(spec.ref(), target != null && target.isCluster(), effects.now());
        attempts.setPool(spec.task().pool());
        attempts.setAwaitsTarget(target != null);
        node.scope.addOpenAttempts(1);
        if (target == null) {
            dispatch(node, spec);
        } else {
            attempts.updateOpen(Phase.Pending, "waiting for the " + target.describe());
            toDispatch.add(node);
        }
    }

    private void dispatchOpenAttempt(StepNode node) {
        AttemptRecord attempts = node.record.attempts();
        if (!attempts.hasOpen() || dispatched.contains(node.name)) {
            return;
        }
        if (node.record.isStopping()) {
            dispatched.add(node.name);
            effects.stop(removal(node));
            return;
        }
        SharedTargetId target = sharedTargets.neededBy(node);
        try {
            Optional<AttemptSpec.InSession> acquired =
                    target == null ? Optional.empty() : sharedTargets.acquire(node.scope, target);
            if (target != null && acquired.isEmpty()) {
                awaitingTarget.add(node);
                return;
            }
            AttemptSpec spec = addToBatch(node, acquired.orElse(null));
            attempts.setPlacement(spec.placement());
            if (attempts.awaitsTarget()) {
                attempts.setAwaitsTarget(false);
                attempts.updateOpen(Phase.Running, null);
            }
            dispatch(node, spec);
        } catch (BadValue e) {
            String prefix = target == null ? "" : "its " + target.describe() + ": ";
            node.record.setStopReason(Outcome.failed(Cause.Expression, prefix + e.explained()));
            toDispatch.add(node);
        } catch (StepInputs.Unresolved e) {
            node.record.setStopReason(e.outcome());
            toDispatch.add(node);
        }
    }

    private void dispatch(StepNode node, AttemptSpec spec) {
        dispatched.add(node.name);
        int startable = state.paused ? 0 : Math.min(node.scope.ready.size(), node.scope.capacity());
        effects.run(spec, Math.min(toDispatch.size() + startable, MAX_OPEN_ATTEMPTS - dispatched.size()));
    }

    /** Makes the spec of a step's attempt, and counts its size against the batch. */
    private AttemptSpec addToBatch(StepNode node, AttemptSpec.@Nullable InSession target) {
        AttemptSpec spec = specs.ofStep(node, target);
        int bytes = specs.attemptTask(node).bytes();
        if (bytes > Limits.STEP_BYTES) {
            throw new BadValue(
                    "the step is larger than the limit of " + (Limits.STEP_BYTES >> 10) + " KiB",
                    "pass data through the workspace");
        }
        int inputs = spec.inputs().artifacts().size();
        if (inputs > 0 && inputCounts.putIfAbsent(node.name, inputs) == null) {
            openInputs += inputs;
        }
        batchBytes += bytes + COMMAND_OVERHEAD_BYTES + inputs * INPUT_BYTES;
        return spec;
    }

    /** Makes the attempts that wait for a session or a cluster check it again. */
    void targetChanged() {
        toDispatch.addAll(awaitingTarget);
        awaitingTarget.clear();
    }

    /** Stops an attempt whose session or cluster has ended. The step's own retry rules decide what follows. */
    void targetLost(StepNode node, Outcome reason) {
        if (node.record.attempts().hasOpen() && !node.record.isStopping()) {
            stopAttempt(node, reason);
        }
    }

    void timeOut(StepNode node) {
        String timeout = Durations.format(requireNonNull(task(node).timeout()));
        stopAttempt(node, Outcome.failed(Cause.Timeout, "it ran past its timeout of " + timeout));
    }

    /** Ends the step with {@code reason} as its outcome, once any attempt of it has stopped. */
    void stop(StepNode node, Outcome reason) {
        if (node.record.attempts().hasOpen()) {
            node.record.attempts().forbidRetry();
            stopAttempt(node, reason);
        } else {
            endStep.accept(node, reason);
        }
    }

    private void stopAttempt(StepNode node, Outcome reason) {
        boolean alreadyStopping = node.record.isStopping();
        node.record.setStopReason(reason);
        timers.cancel(node.name);
        if (awaitingTarget.remove(node)) {
            toDispatch.add(node);
        } else if (!alreadyStopping && dispatched.contains(node.name)) {
            effects.stop(removal(node));
        }
    }

    void progress(StepNode node, Progress progress) {
        AttemptStatus open = node.record.attempts().open();
        if (open == null || open.number() != progress.number() || node.record.isStopping()) {
            return;
        }
        boolean queued = !progress.started() && progress.waiting() != null;
        node.record.attempts().updateOpen(queued ? Phase.Pending : Phase.Running, progress.waiting());
        Duration timeout = task(node).timeout();
        if (progress.started() && timeout != null) {
            timers.startTimeout(node.name, timeout);
        }
    }

    /** Closes the open attempt and orders its removal. Then it either ends the step or schedules a retry. */
    void ended(StepNode node, Outcome reported) {
        AttemptRecord attempts = node.record.attempts();
        Outcome outcome = AttemptOutcomes.resolve(node, reported);
        Optional<RetryDecision> retry = decideRetry(node, outcome);
        if (outcome.cached()) {
            attempts.discardOpen();
        } else {
            closeAndRemove(node, outcome, retry.isPresent());
        }
        dispatched.remove(node.name);
        openInputs -= requireNonNullElse(inputCounts.remove(node.name), 0);
        timers.cancel(node.name);
        node.scope.addOpenAttempts(-1);
        node.filledTask = null;
        node.record.setStopReason(null);
        attempts.setAwaitsTarget(false);
        attempts.setPlacement(null);
        if (retry.isPresent()) {
            scheduleRetry(node, retry.get(), outcome);
        } else {
            endStep.accept(node, outcome);
        }
    }

    private Optional<RetryDecision> decideRetry(StepNode node, Outcome outcome) {
        AttemptRecord attempts = node.record.attempts();
        AttemptStatus attempt = requireNonNull(attempts.open());
        if (outcome.phase() != Phase.Failed || attempts.retryForbidden()) {
            return Optional.empty();
        }
        Task task = task(node);
        Duration ranFor = Duration.between(attempt.startedAt(), effects.now());
        RetryCounts counts = RetryRules.afterRunning(task, attempts.retryCounts(), ranFor);
        return RetryRules.nextAttempt(task, counts, outcome, jitter(node, attempt));
    }

    /** A number from 0 to 1 that differs by attempt. It comes from a hash so that a replay gets the same one. */
    private double jitter(StepNode node, AttemptStatus attempt) {
        String hash = Texts.hash(state.setup.run().key() + node.name + attempt.number(), 4);
        return Integer.parseInt(hash, 16) / 65536.0;
    }

    private void closeAndRemove(StepNode node, Outcome outcome, boolean willRetry) {
        Removal removal = removal(node);
        node.record.attempts().endOpen(outcome, effects.now());
        removal = removal.after(node.record.attempts().last(), state.setup.trace());
        Duration keep = state.setup.definition().pipeline().keepFailedPods();
        if (keep != null && outcome.phase() == Phase.Failed && !willRetry) {
            removal = removal.keptUntil(effects.now().plus(keep));
        }
        if (outcome.phase() != Phase.Succeeded && !node.step.artifacts().isEmpty()) {
            removal = removal.discardingArtifacts();
        }
        state.removals.put(node.name, removal);
        effects.remove(removal);
    }

    private void scheduleRetry(StepNode node, RetryDecision retry, Outcome failure) {
        Duration delay = retry.delay();
        String when = delay.isZero() ? "" : " in " + Durations.format(delay);
        node.record.attempts().setRetryCounts(retry.counts());
        node.record.setMessage(retry.description() + when + ", after " + failure.cause());
        if (delay.isZero()) {
            enqueue(node);
        } else {
            timers.scheduleRetry(node.name, delay);
        }
    }

    /** {@code name} is that of a step, a session or a cluster. */
    void removed(String name) {
        state.removals.remove(name);
        if (sharedTargets.find(name) != null) {
            targetChanged();
        }
        ready.attemptRemoved(name);
    }

    private Task task(StepNode node) {
        return specs.attemptTask(node).task();
    }

    private Removal removal(StepNode node) {
        return AttemptSpecs.removal(state.setup.run(), node);
    }
}
