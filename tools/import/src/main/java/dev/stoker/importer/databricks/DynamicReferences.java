package dev.stoker.importer.databricks;

import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Sets;
import dev.stoker.importer.draft.Draft;
import dev.stoker.importer.source.SourceNode;
import dev.stoker.importer.source.Value;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/** Fills a job's dynamic references and a bundle's variables. */
record DynamicReferences(Draft draft, SourceNode document, Set<String> jobParameters, String task) {
    private static final Pattern REFERENCE = Pattern.compile("\\$\\{([\\w.-]+)}|\\{\\{\\s*([^{}]+?)\\s*}}");

    DynamicReferences in(String name) {
        return new DynamicReferences(draft, document, jobParameters, name);
    }

    Value value(SourceNode node) {
        return value(node, Set.of());
    }

    /** {@code expanding} holds the variables that are being expanded, to detect a cycle. */
    private Value value(SourceNode node, Set<String> expanding) {
        if (!node.exists()) {
            return Value.of("");
        }
        return node.value().replace(REFERENCE, match -> {
            String name = requireNonNullElse(match.group(1), match.group(2));
            if (match.group(1) != null && !name.contains(".")) {
                return Value.of(match.group());
            }
            return resolve(node, name, expanding).orElseGet(() -> {
                node.warn(match.group() + " has no counterpart, and is left as typed");
                return Value.of(match.group());
            });
        });
    }

    private Optional<Value> resolve(SourceNode place, String name, Set<String> expanding) {
        List<String> parts = List.of(name.split("\\."));
        if (name.matches("var\\.[\\w-]+")) {
            SourceNode variable = document.at("variables", parts.get(1));
            SourceNode fallback = variable.isMapping() ? variable.at("default") : variable;
            // A default cannot read a parameter, so a variable that reads others, or that a job parameter reads, is
            // written out.
            if (place.path().matches("variables\\..*|.*parameters\\[\\d+]\\.default")
                    || fallback.peek().contains("${")) {
                if (expanding.contains(name)) {
                    throw place.refuse("the variable " + parts.get(1) + " refers to itself", null);
                }
                return Optional.of(value(fallback.required(), Sets.union(expanding, Set.of(name))));
            }
            String param = (jobParameters.contains(parts.get(1)) ? "var-" : "") + parts.get(1);
            draft.pipeline
                    .in("params", param)
                    .set("type", "string")
                    .set("default", fallback.exists() ? fallback.value() : null);
            if (variable.isMapping()) {
                draft.pipeline
                        .in("params", param)
                        .set("description", variable.at("description").valueOrNull());
            }
            return Optional.of(Value.param(param));
        } else if (name.startsWith("job.parameters.")) {
            return Optional.of(Value.param(Draft.validName(name.substring("job.parameters.".length()))));
        } else if (name.matches("tasks\\.[^.]+\\.values\\.[\\w-]+")) {
            place.warn("the task " + parts.get(1) + " must now write " + parts.get(3)
                    + "=VALUE to the file $STOKER_OUTPUT, in place of dbutils.jobs.taskValues");
            return Optional.of(Value.textExpression(Value.output(Draft.validName(parts.get(1)), parts.get(3))));
        } else if (name.matches("input(\\.[\\w-]+)*")) {
            return Optional.of(Value.untypedExpression(parts.stream().skip(1).reduce("item", Value::member)));
        }
        return Optional.ofNullable(
                switch (name) {
                    case "job.run_id", "run_id", "parent_run_id" -> Value.textExpression("run.id");
                    case "job.name" -> Value.textExpression("run.pipeline");
                    case "job.start_time.iso_date", "job.trigger.time.iso_date", "start_date" ->
                        Value.textExpression("run.date");
                    case "job.start_time.iso_datetime", "job.trigger.time.iso_datetime" ->
                        Value.textExpression("run.time");
                    case "task.name", "task_key" -> Value.of(task);
                    case "bundle.name" -> document.at("bundle", "name").valueOrNull();
                    default -> null;
                });
    }
}
