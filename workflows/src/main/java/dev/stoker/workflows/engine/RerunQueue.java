package dev.stoker.workflows.engine;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Outcome;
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
        RerunPlan plan = planOrWarn(state.reruns.get(0));
        if (plan != null) {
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
}
