package dev.stoker.workflows.engine;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.PipelineFile;
import dev.stoker.definitions.run.Phase;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Warns of results that may mislead. The warnings are derived from the records and not stored, so each goes away once a
 * rerun has fixed its cause.
 */
final class ResultWarnings {
    private static final int MAX_WARNINGS = 10;

    private ResultWarnings() {}

    static List<String> of(Tree tree) {
        return tree.root
                .allNodes()
                .filter(node -> !node.isItem() && node.satisfiesNeeds())
                .flatMap(node -> Stream.of(incompleteLists(node), StepInputs.warnings(node), olderThanNeed(node))
                        .flatMap(warnings -> warnings))
                .limit(MAX_WARNINGS)
                .toList();
    }

    /** A fan-out's list of an output leaves out the items that did not give it, and nothing in the list shows that. */
    private static Stream<String> incompleteLists(StepNode node) {
        if (!node.isFanOut()) {
            return Stream.empty();
        }
        return node.readOutputs().stream()
                .flatMap(output -> output.equals(PipelineFile.ALL_OUTPUTS)
                        ? node.items.stream().flatMap(item -> item.record.outputs().keySet().stream())
                        : Stream.of(output))
                .distinct()
                .flatMap(output -> incompleteList(node, output).stream())
                // Each item may have an output of its own, and Stream.concat would compute a warning for all of them.
                .limit(MAX_WARNINGS);
    }

    private static Optional<String> incompleteList(StepNode fanOut, String output) {
        String list = "the list of the output " + Texts.quote(output) + " of '" + fanOut.name + "' ";
        if (fanOut.record.fanOut().items() == null) {
            return Optional.of(list + "is empty, since the step failed before it had items");
        }
        // An item that its own condition skipped was meant to be left out.
        List<StepNode> lacking = fanOut.items.stream()
                .filter(item -> !item.record.outputs().containsKey(output))
                .filter(item -> !(item.is(Phase.Skipped) && item.record.blockedBy() != null))
                .toList();
        if (lacking.isEmpty()) {
            return Optional.empty();
        }
        String why = lacking.stream()
                .filter(item -> item.is(Phase.Succeeded))
                .findFirst()
                .map(item -> "'" + item.name + "' succeeded without giving it; to have that fail, list it in 'outputs'")
                .orElse("'" + lacking.get(0).name + "' did not succeed");
        return Optional.of(list + "leaves out " + lacking.size() + " of " + fanOut.items.size() + " items: " + why);
    }

    /** A rerun repeats no success, so a step's result can be older than that of its need. */
    private static Stream<String> olderThanNeed(StepNode node) {
        Instant endedAt = node.record.endedAt();
        if (!node.is(Phase.Succeeded) || endedAt == null) {
            return Stream.empty();
        }
        return node.needs().stream()
                .filter(need -> need.is(Phase.Succeeded)
                        && need.record.endedAt() != null
                        && need.record.endedAt().isAfter(endedAt))
                .limit(1)
                .map(need -> "'" + node.name + "' keeps a result from before its need '" + need.name
                        + "' last ran; to run it again, rerun with --step " + node.name);
    }
}
