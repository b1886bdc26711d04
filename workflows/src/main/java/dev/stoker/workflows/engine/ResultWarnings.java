package dev.stoker.workflows.engine;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.run.Phase;
import java.util.List;
import java.util.stream.Stream;

/** Warnings of results that are not all that they seem. They are derived from the records, so a rerun that mends one ends it. */
final class ResultWarnings {
    private static final int MOST = 10;

    private ResultWarnings() {}

    static List<String> of(Tree tree) {
        return tree.root
                .all()
                .filter(node -> node.fanOut == null && node.passes())
                .flatMap(node -> Stream.concat(
                        // Concat works out all of a part at once, and each item may have an output of its own.
                        node.isFanOut() ? shortLists(node).limit(MOST) : Stream.empty(), overtaken(node)))
                .limit(MOST)
                .toList();
    }

    /** A list leaves out the items that did not give its output, and nothing in the list shows that. */
    private static Stream<String> shortLists(StepNode fanOut) {
        Stream<String> read = fanOut.reads().stream()
                .flatMap(output -> output.equals(Definition.Unit.ALL_OUTPUTS)
                        ? fanOut.items.stream().flatMap(item -> item.record.outputs.keySet().stream())
                        : Stream.of(output))
                .distinct();
        return read.flatMap(output -> {
            String list = "the list of the output " + Texts.quote(output) + " of '" + fanOut.name + "' ";
            if (fanOut.record.items == null) {
                return Stream.of(list + "is empty, since the step failed before it had items");
            }
            // An item that its own condition skipped was meant to be left out.
            List<StepNode> lacking = fanOut.items.stream()
                    .filter(item -> !item.record.outputs.containsKey(output))
                    .filter(item -> !(item.is(Phase.Skipped) && item.record.blockedBy != null))
                    .toList();
            return lacking.stream()
                    .filter(item -> item.is(Phase.Succeeded))
                    .findFirst()
                    .map(item ->
                            "'" + item.name + "' succeeded without giving it; to have that fail, list it in 'outputs'")
                    .or(() -> lacking.stream().findFirst().map(item -> "'" + item.name + "' did not succeed"))
                    .map(why -> list + "leaves out " + lacking.size() + " of " + fanOut.items.size() + " items: " + why)
                    .stream();
        });
    }

    /** A rerun repeats no success, so a step's result can be older than that of its need. */
    private static Stream<String> overtaken(StepNode node) {
        return node.needs().stream()
                .filter(need -> node.is(Phase.Succeeded)
                        && need.is(Phase.Succeeded)
                        && need.record.endedAt != null
                        && node.record.endedAt != null
                        && need.record.endedAt.isAfter(node.record.endedAt))
                .limit(1)
                .map(need -> "'" + node.name + "' keeps a result from before its need '" + need.name
                        + "' last ran; to run it again, rerun with --step " + node.name);
    }
}
