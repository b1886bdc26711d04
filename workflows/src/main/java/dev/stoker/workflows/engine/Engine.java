package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Decision;
import dev.stoker.workflows.api.Progress;
import dev.stoker.workflows.api.RequestRefused;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.StepRecord;
import dev.stoker.workflows.state.AttemptRef;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * One run's decisions. Tell it what happened, then call {@link #advance}. Given the same calls it gives the same orders
 * in the same sequence, which is what lets Temporal replay it.
 */
public final class Engine {
    static final Outcome CANCELLED = Outcome.cancelled("the run was cancelled");

    private final RunState state;
    private final Effects effects;
    private final Deadlines alarms;
    private final Flow flow;

    /** Takes up a new run, or one that another execution left at any point. */
    public Engine(RunState state, Effects effects) {
        this.state = state;
        this.effects = effects;
        this.alarms = new Deadlines(state);
        this.flow = new Flow(state, effects, alarms);
        state.removals.values().forEach(effects::remove);
        flow.rebuild();
    }

    /** Does all that can be done now. Returns true if it left starts for another batch. */
    public boolean advance() {
        flow.attempts.newBatch();
        do {
            flow.drain();
        } while (rerun() || ring() || flow.attempts.startNext(flow.tree().root));
        flow.attempts.sessions().tend(flow.tree());
        return flow.attempts.batchIsFull();
    }

    /** Works out what follows from the events so far, without starting anything, so that the state can be handed on. */
    public void settle() {
        flow.drain();
    }

    public Optional<Instant> nextDeadline() {
        return alarms.next();
    }

    /** Whether the run has its outcome, is not held, and has removed every attempt. */
    public boolean isDone() {
        StepRecord run = state.record("");
        return run.phase.ended()
                && run.due == null
                && state.removals.isEmpty()
                && state.reruns.isEmpty()
                && state.sessions.values().stream().allMatch(session -> session.openAttempt() == null);
    }

    public RunStatus status() {
        return Statuses.of(flow.tree());
    }

    public void ended(AttemptRef attempt, Outcome outcome) {
        Sessions sessions = flow.attempts.sessions();
        if (sessions.has(attempt.step())) {
            sessions.ended(flow.tree(), attempt.step(), outcome)
                    .ifPresent(loss -> Sessions.users(flow.tree(), attempt.step())
                            .toList()
                            .forEach(node -> flow.attempts.lose(node, loss)));
        } else {
            flow.attempts.ended(requireNonNull(flow.tree().find(attempt.step())), outcome);
        }
    }

    public void removed(AttemptRef attempt) {
        flow.attempts.removed(attempt.step());
    }

    public void progress(Progress progress) {
        StepNode node = flow.tree().find(progress.step());
        if (node != null) {
            flow.attempts.progress(node, progress);
        } else if (flow.attempts.sessions().has(progress.step())) {
            flow.attempts.sessions().progress(progress);
            flow.attempts.sessionChanged();
        }
    }

    public void pause(boolean paused) {
        state.paused = paused && !state.cancelRequested;
    }

    public void cancel() {
        state.cancelRequested = true;
        state.paused = false;
        boolean rerunWaited = !state.reruns.isEmpty();
        state.reruns.clear();
        if (rerunWaited) {
            flow.drain();
            flow.rebuild();
        }
        if (state.record("").phase.ended()) {
            alarms.set("", null);
        } else {
            flow.halt(flow.tree().root, CANCELLED);
        }
    }

    /** Fails the run for a limit that it has passed. */
    public void abort(String why) {
        state.paused = false;
        flow.halt(flow.tree().root, Outcome.failed(Cause.Misconfigured, why));
    }

    /** Throws {@link RequestRefused} if {@link #requestRerun} would have no effect. Changes nothing. */
    public void checkRerun(Rerun rerun) {
        RequestChecks.rerun(flow.tree(), rerun);
    }

    public void requestRerun(Rerun rerun) {
        String step = rerun.step();
        StepNode node = step == null ? null : flow.tree().find(step);
        if (state.cancelRequested) {
            state.warn("a rerun was ignored, since the run is being cancelled");
        } else if (step != null
                && (node == null
                        || !(node.record.phase.ended() || state.record("").phase.ended()))) {
            state.warn("a rerun of " + Texts.quote(step) + " was ignored: "
                    + (node == null ? "there is no such step" : "it has not ended"));
        } else if (!state.reruns.contains(rerun)) {
            state.reruns.add(rerun);
        }
    }

    public void decide(Decision decision) {
        flow.drain();
        List<StepNode> approvals = flow.tree()
                .root
                .all()
                .filter(node -> node.isApproval() && !node.record.phase.ended())
                .filter(node -> decision.step() == null ? node.is(Phase.Running) : node.name.equals(decision.step()))
                .toList();
        if (approvals.size() != 1) {
            state.warn("an approval was ignored: "
                    + (approvals.isEmpty() ? "no such step waits for one" : "several steps wait, and it named none"));
        } else if (approvals.get(0).is(Phase.Running)) {
            flow.decide(approvals.get(0), decision);
        } else {
            approvals.get(0).record.decision = decision;
        }
    }

    private boolean rerun() {
        if (state.reruns.isEmpty()) {
            return false;
        }
        String step = state.reruns.get(0).step();
        StepNode node = step == null ? null : flow.tree().find(step);
        RerunPlan plan = node == null ? RerunPlan.ofFailures(flow.tree()) : RerunPlan.from(flow.tree(), node);
        Optional<String> futile = node == null ? Optional.empty() : plan.futility(node);
        if (step != null && node == null) {
            state.warn("a rerun of " + Texts.quote(step) + " was ignored: an earlier rerun replaced it");
        } else if (plan.isEmpty()) {
            state.warn("a rerun was ignored, since no step has failed");
        } else if (futile.isPresent() && effects.usesChange("no-futile-rerun")) {
            state.warn("a rerun of " + Texts.quote(String.valueOf(step)) + " was ignored: " + futile.get());
        } else {
            plan.toStop().forEach(running -> flow.stop(running, Outcome.cancelled("a rerun replaces it")));
            flow.drain();
            if (!plan.canApply()) {
                return false;
            }
            plan.apply();
        }
        state.reruns.remove(0);
        flow.rebuild();
        return true;
    }

    private boolean ring() {
        String name = alarms.take(effects.now()).orElse(null);
        if (name == null) {
            return false;
        }
        StepNode node = flow.tree().find(name);
        Scope scope = node == null ? flow.tree().root : node.inner;
        if (state.record(name).phase != Phase.Running) {
            return true;
        } else if (scope != null) {
            // A paused run must still get to its finally steps.
            state.paused &= node != null;
            flow.timeOut(scope);
        } else if (requireNonNull(node).isApproval()) {
            flow.end(node, Outcome.failed(Cause.Timeout, "nobody approved it in time"));
        } else {
            flow.attempts.alarm(node);
        }
        return true;
    }
}
