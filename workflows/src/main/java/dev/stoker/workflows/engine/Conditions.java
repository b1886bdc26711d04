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
    /** Why a step is skipped, and the step at the start of the chain of skips. */
    record Skip(String reason, String origin) {}

    private Conditions() {}

    /** A need that did not succeed skips the step, unless the condition asks about that need or calls a status function. */
    static Optional<Skip> skip(StepNode node, Variables variables) {
        String text = node.step.condition();
        Template condition = text == null ? null : Template.condition(text);
        List<List<String>> references = condition == null ? List.of() : condition.references(variables.revision());
        if (!node.isItem() && !readsAny(references, "always", "success", "failure")) {
            for (StepNode need : node.needs()) {
                String origin = requireNonNullElse(need.record.blockedBy(), need.localName);
                if (!need.satisfiesNeeds()
                        && !asksAbout(references, need.localName)
                        && !asksAbout(references, origin)) {
                    return Optional.of(
                            new Skip(blockedMessage(need, node.scope.nodes.getOrDefault(origin, need)), origin));
                }
            }
        }
        // A condition that reads the item is evaluated for each item, and any other for the fan-out as a whole.
        if (condition == null || readsAny(references, "item", "index") != node.isItem()) {
            return Optional.empty();
        }
        Object value = condition.value(variables);
        if (!value.toString().matches("true|false")) {
            throw new BadValue("'if' gave " + Texts.quote(Values.text(value)) + ", not true or false");
        }
        if (value.toString().equals("true")) {
            return Optional.empty();
        }
        String reason =
                "its condition is false: " + Texts.cut(String.valueOf(text).strip(), 200);
        return Optional.of(new Skip(reason, node.localName));
    }

    /** Whether its condition may let it run though a need has not succeeded. */
    static boolean mayRunAfterFailure(StepNode node, int revision) {
        String text = node.step.condition();
        List<List<String>> references =
                text == null ? List.of() : Template.condition(text).references(revision);
        return readsAny(references, "always", "success", "failure")
                || references.stream().anyMatch(path -> path.size() == 3 && asksAbout(references, path.get(1)));
    }

    /** What {@code success()} gives. */
    static boolean allSucceeded(StepNode node) {
        Outcome result = node.scope.stepsOutcome();
        return node.needs().stream().allMatch(StepNode::satisfiesNeeds)
                && (result == null || result.phase() == Phase.Succeeded);
    }

    /** What {@code failure()} gives. */
    static boolean anyFailed(StepNode node) {
        Outcome result = node.scope.stepsOutcome();
        return (result != null && result.phase() == Phase.Failed)
                || node.scope.graph.upstream(node.localName).stream()
                        .anyMatch(name -> node.scope.node(name).is(Phase.Failed));
    }

    private static String blockedMessage(StepNode need, StepNode origin) {
        String reason = "it needs '" + need.name + "', which " + describeEnd(need);
        return origin.equals(need) ? reason : reason + " because '" + origin.name + "' " + describeEnd(origin);
    }

    private static String describeEnd(StepNode node) {
        if (node.is(Phase.Failed)) {
            return "failed";
        }
        return node.is(Phase.Skipped) ? "was skipped" : "was cancelled";
    }

    private static boolean readsAny(List<List<String>> paths, String... variables) {
        return paths.stream().anyMatch(path -> List.of(variables).contains(path.get(0)));
    }

    private static boolean asksAbout(List<List<String>> paths, String step) {
        return paths.contains(List.of("steps", step, "phase")) || paths.contains(List.of("steps", step, "cause"));
    }
}
