package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.engine.state.RunState;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;

/** Derives the outcome of a fan-out or a pipeline from those of its items or steps, which have all ended. */
final class GroupOutcomes {
    private GroupOutcomes() {}

    static Outcome ofFanOut(StepNode fanOut) {
        List<StepNode> failed =
                fanOut.items.stream().filter(item -> item.is(Phase.Failed)).toList();
        if (!failed.isEmpty()) {
            return failureOf(failed);
        }
        Outcome stopReason = fanOut.record.stopReason();
        if (stopReason != null && !fanOut.items.stream().allMatch(item -> item.is(Phase.Succeeded))) {
            return stopReason;
        }
        return cancelledOrSucceeded(fanOut.items);
    }

    /** The outcome of a pipeline's main steps, which its {@code finally} steps get to see. */
    static Outcome ofMainSteps(RunState state, Scope scope) {
        if (scope.isRoot() && state.cancelRequested) {
            return Engine.CANCELLED;
        }
        Outcome stopReason = scope.record.stopReason();
        Outcome outcome = ofSteps(scope.mainSteps());
        // A timeout outranks the failures that it causes, whereas a cancel does not hide an earlier failure.
        if (stopReason != null && (stopReason.phase() == Phase.Failed || outcome.phase() == Phase.Succeeded)) {
            return stopReason;
        }
        return outcome;
    }

    /** The outcome of a pipeline whose {@code finally} steps have ended too. */
    static Outcome ofPipeline(RunState state, Scope scope) {
        Outcome ofMainSteps = requireNonNull(scope.stepsOutcome());
        if (ofMainSteps.phase() != Phase.Succeeded) {
            return ofMainSteps;
        }
        Outcome ofFinally = ofSteps(scope.finallySteps());
        return ofFinally.phase() == Phase.Succeeded ? SubPipelines.outputs(state, scope) : ofFinally;
    }

    private static Outcome ofSteps(List<StepNode> steps) {
        List<StepNode> failed = steps.stream()
                .filter(StepNode::failsPipeline)
                .sorted(Comparator.comparing(node -> requireNonNullElse(node.record.endedAt(), Instant.EPOCH)))
                .toList();
        return failed.isEmpty() ? cancelledOrSucceeded(steps) : failureOf(failed);
    }

    private static Outcome cancelledOrSucceeded(List<StepNode> steps) {
        return steps.stream()
                .filter(node -> node.is(Phase.Cancelled))
                .findFirst()
                .map(node -> Outcome.cancelled(String.valueOf(node.record.message())))
                .orElse(Outcome.succeeded(Map.of()));
    }

    /** Takes the cause and the message of the first failure. */
    private static Outcome failureOf(List<StepNode> failed) {
        StepNode first = failed.get(0);
        Cause cause = requireNonNullElse(first.record.cause(), Cause.Misconfigured);
        // The message of a fan-out or a sub-pipeline already names the step that failed inside it.
        boolean alreadyNamed = first.children().stream().anyMatch(child -> child.is(Phase.Failed));
        String prefix = alreadyNamed ? "" : "step '" + first.name + "' failed (" + cause + "): ";
        String suffix = failed.size() == 1 ? "" : " (and " + (failed.size() - 1) + " more failed)";
        return Outcome.failed(cause, prefix + first.record.message() + suffix);
    }
}
