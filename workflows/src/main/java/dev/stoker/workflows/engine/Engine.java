package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Decision;
import dev.stoker.workflows.api.Progress;
import dev.stoker.workflows.api.RequestRefused;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.state.AttemptRef;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * Makes the decisions of one run. Report events to it, then call {@link #advance}. Given the same calls it gives the same
 * commands in the same order, which is what lets Temporal replay it.
 */
public final class Engine {
    static final Outcome CANCELLED = Outcome.cancelled("the run was cancelled");

    private final RunState state;
    private final Effects effects;
    private final Timers timers;
    private final Flow flow;
    private final Attempts attempts;
    private final SharedTargets sharedTargets;
    private final RerunQueue reruns;

    /** Takes a new run, or one that another execution left at any point. */
    public Engine(RunState state, Effects effects) {
        AttemptSpecs specs = new AttemptSpecs(state);
        this.state = state;
        this.effects = effects;
        this.timers = new Timers(state, effects);
        this.sharedTargets = new SharedTargets(state, effects, specs);
        this.flow = new Flow(state, effects, timers, specs, sharedTargets);
        this.attempts = flow.attempts();
        this.reruns = new RerunQueue(state, effects, flow);
        state.removals.values().forEach(effects::remove);
        flow.rebuild();
    }

    /** Does all that can be done now. Returns true if it left attempts to start in another batch. */
    public boolean advance() {
        attempts.newBatch();
        do {
            flow.drain();
        } while (reruns.applyNext() || fireNextTimer() || attempts.startNext(flow.tree().root));
        sharedTargets.reconcile(flow.tree());
        return attempts.batchIsFull();
    }

    /** Works out what follows from the events so far without starting anything, so that the state can be handed on. */
    public void settle() {
        flow.drain();
    }

    public Optional<Instant> nextDeadline() {
        return timers.next();
    }

    /** Whether the run has its outcome, is not held open, and has removed every attempt. */
    public boolean isDone() {
        return state.root().hasEnded()
                && state.root().heldUntil() == null
                && state.removals.isEmpty()
                && state.reruns.isEmpty()
                && !sharedTargets.anyOpen();
    }

    public WaitSteps waits() {
        return flow.waits();
    }

    public RunStatus status() {
        return Statuses.of(flow.tree());
    }

    public void ended(AttemptRef attempt, Outcome outcome) {
        SharedTargetId target = sharedTargets.find(attempt.step());
        if (target == null) {
            attempts.ended(requireNonNull(flow.tree().find(attempt.step())), outcome);
            return;
        }
        Optional<Outcome> loss = sharedTargets.ended(flow.tree(), target, outcome);
        if (loss.isPresent()) {
            for (StepNode user : target.users(flow.tree()).toList()) {
                attempts.targetLost(user, loss.get());
            }
        }
    }

    public void removed(AttemptRef attempt) {
        attempts.removed(attempt.step());
    }

    public void progress(Progress progress) {
        StepNode node = flow.tree().find(progress.step());
        SharedTargetId target = sharedTargets.find(progress.step());
        if (node != null) {
            attempts.progress(node, progress);
        } else if (target != null) {
            sharedTargets.progress(target, progress);
            attempts.targetChanged();
        }
    }

    public void pause(boolean paused) {
        state.paused = paused && !state.cancelRequested;
    }

    public void cancel() {
        state.cancelRequested = true;
        state.paused = false;
        reruns.discardAll();
        if (state.root().hasEnded()) {
            // This ends any hold for a rerun.
            timers.cancel(RunState.ROOT);
        } else {
            flow.stopPipeline(flow.tree().root, CANCELLED);
        }
    }

    /** Fails the run because it has passed a limit. */
    public void abort(String why) {
        state.paused = false;
        flow.stopPipeline(flow.tree().root, Outcome.failed(Cause.Misconfigured, why));
    }

    /** Throws {@link RequestRefused} if {@link #requestRerun} would have no effect. Changes nothing. */
    public void checkRerun(Rerun rerun) {
        RequestChecks.rerun(flow.tree(), rerun);
    }

    /** Queues a rerun. One that cannot be applied becomes a warning on the run. */
    public void requestRerun(Rerun rerun) {
        reruns.add(rerun);
    }

    /** Answers an approval step. A step that is named may be answered before it asks. */
    public void decide(Decision decision) {
        flow.drain();
        List<StepNode> matches = Approvals.addressedBy(decision, flow.tree());
        if (matches.isEmpty()) {
            state.warn("an approval was ignored: no such step waits for one");
        } else if (matches.size() > 1) {
            state.warn("an approval was ignored: several steps wait, and it named none");
        } else if (matches.get(0).is(Phase.Running)) {
            flow.end(matches.get(0), Approvals.outcomeOf(decision));
        } else {
            matches.get(0).record.setEarlyDecision(decision);
        }
    }

    /** Acts on one timer that has expired. Returns false if there is none. */
    private boolean fireNextTimer() {
        String name = timers.takeExpired(effects.now()).orElse(null);
        if (name == null) {
            return false;
        }
        if (state.record(name).phase() != Phase.Running) {
            // The end of a hold needs no action: with its timer gone, the run is done.
            return true;
        }
        StepNode node = flow.tree().find(name);
        if (node == null) {
            // The run has timed out. Even a paused run must then reach its finally steps.
            state.paused = false;
            flow.timeOut(flow.tree().root);
        } else if (node.subPipeline != null) {
            flow.timeOut(node.subPipeline);
        } else if (node.isWait()) {
            flow.waits().timerFired(node);
        } else if (node.isApproval()) {
            flow.end(node, Approvals.TIMED_OUT);
        } else if (node.record.attempts().hasOpen()) {
            attempts.timeOut(node);
        } else {
            // The delay before a retry is over.
            attempts.enqueue(node);
        }
        return true;
    }
}
