package dev.stoker.workflows.engine;

import dev.stoker.definitions.model.PipelineFile;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Decision;
import dev.stoker.workflows.api.Mark;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The rules for settling a step by hand. */
final class Marks {
    private Marks() {}

    /** Whether the step can end where it stands. Any other has to be reopened first, as for a rerun. */
    static boolean isOpen(StepNode node) {
        StepNode parent = node.parent();
        return !node.record.hasEnded()
                && !node.scope.record.hasEnded()
                && (parent == null || !parent.record.hasEnded())
                && (node.isFinallyStep() || !node.scope.inFinally());
    }

    /** Why the step cannot take the mark, if it cannot. */
    static Optional<String> refusal(StepNode node, Mark mark) {
        if (!node.children().isEmpty()) {
            return Optional.of(hasChildren(node.name, node.children().iterator().next().name));
        }
        if (node.isFinallyStep() && !node.scope.inFinally()) {
            return Optional.of("'" + node.name + "' is a step of finally, which has not begun");
        }
        if (mark.phase() != Phase.Succeeded) {
            return Optional.empty();
        }
        Optional<StepNode> reader = artifactReader(node);
        if (reader.isPresent()) {
            return Optional.of("a mark makes no artifact, and '" + reader.get().name + "' reads one of '" + node.name
                    + "'; rerun the step, or first mark '" + reader.get().name + "' as skipped");
        }
        if (node.isFanOut() && !(node.readOutputs().isEmpty() && mark.outputs().isEmpty())) {
            return Optional.of("the outputs of '" + node.name + "' come from its items, and it has none");
        }
        Map<String, String> given = outcomeOf(node, mark).outputs();
        List<String> lacking = node.wantedOutputs().stream()
                .filter(name -> !name.equals(PipelineFile.ALL_OUTPUTS) && !given.containsKey(name))
                .toList();
        return lacking.isEmpty() || node.isFanOut()
                ? Optional.empty()
                : Optional.of(
                        "a success of '" + node.name + "' needs the outputs that it declares or that are read; add "
                                + lacking.stream()
                                        .map(name -> "--output " + name + "=VALUE")
                                        .collect(Collectors.joining(" ")));
    }

    /** A step that has one of the node's artifacts as an input, and that no mark keeps from running. */
    private static Optional<StepNode> artifactReader(StepNode node) {
        String path = "";
        for (StepNode step = node; step != null; step = step.scope.owner) {
            path = step.localName + "/" + path;
            for (StepNode other : step.scope.nodes.values()) {
                if (reads(other, path) && !isSkippedByHand(other) && other.record.pendingMark() == null) {
                    return Optional.of(other);
                }
            }
        }
        return Optional.empty();
    }

    private static boolean reads(StepNode node, String prefix) {
        return node.step.inputs().values().stream().anyMatch(source -> source.startsWith(prefix));
    }

    static String hasChildren(String step, String child) {
        return "'" + step + "' takes its result from its items or steps; mark one of those, such as '" + child + "'";
    }

    static Outcome outcomeOf(StepNode node, Mark mark) {
        if (mark.phase() == Phase.Failed) {
            return Outcome.failed(Cause.Marked, mark.describe());
        }
        if (mark.phase() == Phase.Skipped) {
            return Outcome.skipped(mark.describe());
        }
        Map<String, String> outputs = new TreeMap<>();
        if (node.isApproval()) {
            outputs.putAll(Approvals.outcomeOf(new Decision(node.name, false, mark.by(), mark.comment()))
                    .outputs());
        }
        outputs.putAll(mark.outputs());
        return new Outcome(Phase.Succeeded, null, mark.describe(), null, null, outputs, List.of(), false);
    }

    /** Gives the outcome that a step ends with: its pending mark, if it has one. */
    static Outcome resolve(StepNode node, Outcome reported) {
        Outcome outcome = node.record.takeMarkOr(reported);
        if (node.record.isMarked() && outcome.phase() == Phase.Skipped) {
            // As with a false condition, the skip is the step's own decision and not that of a stop.
            node.record.setBlockedBy(node.localName);
        }
        return outcome;
    }

    /** Such a step stays skipped until a rerun names it. */
    static boolean isSkippedByHand(StepNode node) {
        return node.record.isMarked() && node.is(Phase.Skipped);
    }
}
