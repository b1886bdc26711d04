package dev.stoker.workflows.engine;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.workflows.api.Mark;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.engine.state.RunState;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Applies the reruns that an open run is asked for, one at a time, each once the steps that it replaces have stopped. */
final class RerunQueue {
    private final RunState state;
    private final Effects effects;
    private final Flow flow;

    RerunQueue(RunState state, Effects effects, Flow flow) {
        this.state = state;
        this.effects = effects;
        this.flow = flow;
    }

    void add(Rerun rerun) {
        if (rerun.mark() != null) {
            addMark(rerun.mark());
            return;
        }
        if (state.cancelRequested) {
            state.warn("a rerun was ignored, since the run is being cancelled");
            return;
        }
        String step = rerun.step();
        if (step != null) {
            StepNode node = flow.tree().find(step);
            if (node == null) {
                warnIgnored(step, "there is no such step");
                return;
            }
            if (!node.record.hasEnded() && !state.root().hasEnded()) {
                warnIgnored(step, "it has not ended");
                return;
            }
        }
        if (!state.reruns.contains(rerun)) {
            state.reruns.add(rerun);
        }
    }

    private void addMark(Mark mark) {
        flow.drain();
        StepNode node = markedOrWarn(mark);
        if (node == null) {
            return;
        }
        // It goes behind the reruns that wait, which might undo it. But they may be waiting for this very step of
        // finally.
        if (Marks.isOpen(node) && (state.reruns.isEmpty() || isInFinally(node))) {
            endAsMarked(node, mark);
        } else if (state.cancelRequested) {
            warnIgnored(mark, "the step has ended, and the run is being cancelled");
        } else {
            state.reruns.add(Rerun.of(mark));
        }
    }

    private static boolean isInFinally(@Nullable StepNode node) {
        return node != null && (node.isFinallyStep() || isInFinally(node.parent()));
    }

    /** Returns null, and leaves a warning, if the step cannot take the mark. */
    private @Nullable StepNode markedOrWarn(Mark mark) {
        StepNode node = flow.tree().find(mark.step());
        Optional<String> refusal = node == null ? Optional.of("there is no such step") : Marks.refusal(node, mark);
        refusal.ifPresent(why -> warnIgnored(mark, why));
        return refusal.isPresent() ? null : node;
    }

    /** An attempt that is open shows as cancelled, and the step takes the mark once that has stopped. */
    private void endAsMarked(StepNode node, Mark mark) {
        node.record.setPendingMark(Marks.outcomeOf(node, mark));
        flow.stop(node, Outcome.cancelled(mark.describe()));
    }

    /** Returns false if the mark must wait for steps to stop. */
    private boolean applyMark(Mark mark) {
        StepNode node = markedOrWarn(mark);
        if (node == null) {
            return true;
        }
        if (Marks.isOpen(node)) {
            endAsMarked(node, mark);
        } else if (apply(RerunPlan.from(flow.tree(), node))) {
            // An item or an inner step is in the tree again only once what holds it has restarted.
            node.record.setPendingMark(Marks.outcomeOf(node, mark));
            node.record.setMessage(mark.describe());
        } else {
            return false;
        }
        return true;
    }

    void discardAll() {
        if (!state.reruns.isEmpty()) {
            state.reruns.clear();
            // The run may have put off its finally steps for a rerun. Rebuilding makes it decide that again.
            flow.drain();
            flow.rebuild();
        }
    }

    /** Applies or ignores the first rerun. Returns false if there is none, or if it must wait for steps to stop. */
    boolean applyNext() {
        if (state.reruns.isEmpty()) {
            return false;
        }
        Rerun next = state.reruns.get(0);
        if (!(next.mark() != null ? applyMark(next.mark()) : applyRerun(next))) {
            return false;
        }
        state.reruns.remove(0);
        flow.rebuild();
        return true;
    }

    private boolean applyRerun(Rerun rerun) {
        RerunPlan plan = planOrWarn(rerun);
        return plan == null || apply(plan);
    }

    /** Returns false if the plan must wait for steps to stop. */
    private boolean apply(RerunPlan plan) {
        plan.toStop().forEach(running -> flow.stop(running, Outcome.cancelled("a rerun replaces it")));
        flow.drain();
        if (!plan.canApply()) {
            return false;
        }
        plan.apply();
        return true;
    }

    /** Returns null, and leaves a warning, if the rerun would do nothing. */
    private @Nullable RerunPlan planOrWarn(Rerun rerun) {
        String step = rerun.step();
        if (step == null) {
            RerunPlan plan = RerunPlan.of(flow.tree(), rerun);
            if (plan.isEmpty()) {
                state.warn("a rerun was ignored, since no step has failed");
                return null;
            }
            return plan;
        }
        StepNode node = flow.tree().find(step);
        if (node == null) {
            warnIgnored(step, "an earlier rerun replaced it");
            return null;
        }
        RerunPlan plan = RerunPlan.from(flow.tree(), node);
        Optional<String> futility = plan.futility(node);
        if (futility.isPresent() && effects.usesChange("no-futile-rerun")) {
            warnIgnored(step, futility.get());
            return null;
        }
        return plan;
    }

    private void warnIgnored(String step, String why) {
        state.warn("a rerun of " + Texts.quote(step) + " was ignored: " + why);
    }

    /** The time tells a client that has no other reply that the warning is about its own mark. */
    private void warnIgnored(Mark mark, String why) {
        state.warn(mark.ignoredPrefix() + " at " + effects.now() + ": " + why);
    }
}
