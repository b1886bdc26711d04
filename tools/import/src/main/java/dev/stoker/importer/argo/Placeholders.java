package dev.stoker.importer.argo;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.Texts;
import dev.stoker.importer.draft.Draft;
import dev.stoker.importer.source.SourceNode;
import dev.stoker.importer.source.Value;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What Argo's placeholders mean in one template.
 *
 * @param library the spec whose templates its tasks name
 * @param tasks by task, whether it loops
 */
record Placeholders(Argo argo, SourceNode library, Map<String, Value> inputs, Map<String, Boolean> tasks) {
    /** What a sub-pipeline is given of the run's outcome, which only {@code finally} itself can read. */
    static final String STATUS = "workflow-status";

    private static final Pattern PLACEHOLDER = Pattern.compile(
            "\\{\\{\\s*(=.*?|(?:inputs|outputs|workflow|tasks|steps|pod|node|cronworkflow|lastRetry)\\.[^{}\\s]+|item(?:\\.[^{}\\s]+)?|retries)\\s*}}",
            Pattern.DOTALL);
    private static final Pattern OUTPUT =
            Pattern.compile("(?:tasks|steps)\\.([^.]+)\\.(?:outputs\\.(?:(result)|parameters\\.([^.]+))|status)");

    Placeholders(Argo argo, SourceNode library, Map<String, Value> inputs) {
        this(argo, library, inputs, new HashMap<>());
    }

    Value value(SourceNode node) {
        return (node.isList() || node.isMapping() ? Value.of(node.json()) : node.value())
                .replace(PLACEHOLDER, match -> placeholder(node, match.group(1)));
    }

    private Value placeholder(SourceNode place, String name) {
        Matcher output = OUTPUT.matcher(name);
        String last = name.replaceFirst("^(inputs|workflow)\\.parameters\\.", "");
        if (name.startsWith("inputs.parameters.") && inputs.containsKey(last)) {
            return requireNonNull(inputs.get(last));
        } else if (name.startsWith("workflow.parameters.") && argo.globals.containsKey(last)) {
            return inputs.getOrDefault("workflow." + last, Value.param(Draft.validName(last)));
        } else if (name.matches("item(\\..*)?")) {
            return Value.untypedExpression(Stream.of(name.split("\\.")).skip(1).reduce("item", Value::member));
        } else if (output.matches() && tasks.containsKey(output.group(1))) {
            String step = Draft.validName(output.group(1));
            if (name.endsWith(".status") && output.group(3) == null) {
                return Value.textExpression(Value.phase(step));
            }
            String read = Value.output(step, Draft.validName(requireNonNullElse(output.group(2), output.group(3))));
            return tasks.getOrDefault(output.group(1), false)
                    ? Value.untypedExpression(read)
                    : Value.textExpression(read);
        }
        return switch (name) {
            case "workflow.name", "workflow.uid" -> Value.textExpression("run.id");
            case "workflow.status" -> inputs.getOrDefault(STATUS, Value.textExpression("run.phase"));
            case "workflow.creationTimestamp", "workflow.creationTimestamp.RFC3339", "workflow.scheduledTime" ->
                Value.textExpression("run.time");
            default ->
                throw place.refuse(
                        "{{" + Texts.cut(name, 80) + "}} has no counterpart",
                        name.startsWith("=") ? "write it as a plain placeholder" : null);
        };
    }
}
