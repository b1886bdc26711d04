package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.expression.Template;
import dev.stoker.definitions.expression.Values;
import dev.stoker.definitions.expression.Variables;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import java.util.List;
import java.util.Optional;

/** Decides whether a step whose needs have ended is run or skipped. */
final class Conditions {
    /** Why a step is skipped, and the step that began it. */
    record Skip(String reason, String origin) {}

    private Conditions() {}

    /** A need that did not succeed skips the step, unless the condition asks about that need or calls a status function. */
    static Optional<Skip> skip(StepNode node, Variables variables) {
        String text = node.step.condition();
        Template condition = text == null ? null : Template.condition(text);
        List<List<String>> read = condition == null ? List.of() : condition.references();
        if (node.fanOut == null && !reads(read, "always", "success", "failure")) {
            for (StepNode need : node.needs()) {
                String origin = requireNonNullElse(need.record.blockedBy, need.local);
                if (!need.passes() && !asksAbout(read, need.local) && !asksAbout(read, origin)) {
                    return Optional.of(new Skip(blocked(need, node.scope.nodes.getOrDefault(origin, need)), origin));
                }
            }
        }
        // A condition that reads the item is put to each item, and any other to the fan-out as a whole.
        if (condition == null || reads(read, "item", "index") != (node.fanOut != null)) {
            return Optional.empty();
        }
        Object value = condition.value(variables);
        if (!value.toString().matches("true|false")) {
            throw new BadValue("'if' gave " + Texts.quote(Values.text(value)) + ", not true or false");
        }
        return value.toString().equals("true")
                ? Optional.empty()
                : Optional.of(new Skip(
                        "its condition is false: "
                                + Texts.cut(String.valueOf(text).strip(), 200),
                        node.local));
    }

    /** Whether its condition may let it run though a need has not succeeded. */
    static boolean looksAtFailures(StepNode node) {
        String text = node.step.condition();
        List<List<String>> read =
                text == null ? List.of() : Template.condition(text).references();
        return reads(read, "always", "success", "failure")
                || read.stream().anyMatch(path -> path.size() == 3 && asksAbout(read, path.get(1)));
    }

    /** What {@code success()} gives. */
    static boolean allWell(StepNode node) {
        Outcome result = node.scope.record.result;
        return node.needs().stream().allMatch(StepNode::passes)
                && (result == null || result.phase() == Phase.Succeeded);
    }

    /** What {@code failure()} gives. */
    static boolean anyFailed(StepNode node) {
        Outcome result = node.scope.record.result;
        return (result != null && result.phase() == Phase.Failed)
                || node.scope.graph.upstream(node.local).stream()
                        .anyMatch(name -> node.scope.node(name).is(Phase.Failed));
    }

    private static String blocked(StepNode need, StepNode origin) {
        String reason = "it needs '" + need.name + "', which " + became(need);
        return origin.equals(need) ? reason : reason + " because '" + origin.name + "' " + became(origin);
    }

    private static String became(StepNode node) {
        return node.is(Phase.Failed) ? "failed" : node.is(Phase.Skipped) ? "was skipped" : "was cancelled";
    }

    private static boolean reads(List<List<String>> paths, String... variables) {
        return paths.stream().anyMatch(path -> List.of(variables).contains(path.get(0)));
    }

    private static boolean asksAbout(List<List<String>> paths, String step) {
        return paths.contains(List.of("steps", step, "phase")) || paths.contains(List.of("steps", step, "cause"));
    }
}
