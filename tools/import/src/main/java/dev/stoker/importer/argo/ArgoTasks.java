package dev.stoker.importer.argo;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Streams;
import com.google.common.graph.Traverser;
import dev.stoker.definitions.Texts;
import dev.stoker.importer.draft.Draft;
import dev.stoker.importer.draft.Fields;
import dev.stoker.importer.source.SourceNode;
import dev.stoker.importer.source.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Carries a {@code dag} or {@code steps} template over as a pipeline's steps. One that another calls is a
 * sub-pipeline.
 */
record ArgoTasks(Placeholders scope, Fields pipeline, String section) {
    private static final Pattern DEPENDENCY = Pattern.compile("([A-Za-z0-9][\\w-]*)(?:\\.(\\w+))?");

    void convert(SourceNode template) {
        if (!template.has("dag") && !template.has("steps")) {
            single(template);
            return;
        }
        Map<String, SourceNode> tasks =
                new LinkedHashMap<>(template.at("dag", "tasks").indexBy("name"));
        Map<String, List<String>> predecessors = new HashMap<>();
        List<String> previous = List.of();
        for (SourceNode group : template.at("steps").list()) {
            Map<String, SourceNode> members = group.indexBy("name");
            for (String name : members.keySet()) {
                predecessors.put(name, previous);
            }
            tasks.putAll(members);
            previous = members.isEmpty() ? previous : List.copyOf(members.keySet());
        }
        if (template.has("parallelism")) {
            long own = template.at("parallelism").integer(1);
            pipeline.set("parallelism", pipeline.get("parallelism") instanceof Long whole ? Math.min(whole, own) : own);
        }
        tasks.forEach((name, task) -> predecessors.putIfAbsent(
                name,
                Stream.concat(
                                task.at("dependencies").texts().stream(),
                                DEPENDENCY
                                        .matcher(task.at("depends").text(""))
                                        .results()
                                        .map(need -> need.group(1)))
                        .distinct()
                        .toList()));
        tasks.forEach((name, task) -> scope.tasks()
                .put(name, Stream.of("withItems", "withParam", "withSequence").anyMatch(task::has)));
        tasks.forEach((name, task) -> scope.argo()
                .draft
                .addStep(pipeline.in(section), Draft.validName(name), task, step -> {
                    setNeedsAndCondition(step, task, name, tasks, predecessors);
                    setForEach(step, task);
                    call(step, task, template.mentions("." + name + ".outputs.result"));
                }));
        template.at("outputs", "parameters")
                .indexBy("name")
                .forEach((name, output) -> pipeline.in("outputs")
                        .set(
                                Draft.validName(name),
                                scope.value(output.at("valueFrom", "parameter").required())));
    }

    /** The template as one step, whose inputs are this scope's. */
    void single(SourceNode template) {
        scope.argo()
                .draft
                .addStep(
                        pipeline.in(section),
                        Draft.validName(template.peek("name")),
                        template,
                        step -> run(step, scope.library(), template, scope.inputs(), false));
    }

    /** In Argo, a task still runs after one that {@code when} skipped, so such a step needs an explicit condition. */
    private void setNeedsAndCondition(
            Fields step,
            SourceNode task,
            String name,
            Map<String, SourceNode> tasks,
            Map<String, List<String>> predecessors) {
        List<String> needs = predecessors.getOrDefault(name, List.of());
        String noFailure = noFailure(
                Traverser.<String>forGraph(each -> predecessors.getOrDefault(each, List.of()))
                        .breadthFirst(needs),
                tasks);
        List<String> conditions = new ArrayList<>();
        Predicate<String> maySkip =
                need -> tasks.containsKey(need) && tasks.get(need).has("when");
        SourceNode depends = task.at("depends");
        step.set("needs", needs.stream().map(Draft::validName).toList());
        if (depends.peek().matches("(?s).*[.|!].*")) {
            String translated = DEPENDENCY.matcher(depends.text()).replaceAll(need -> {
                String ifSkipped = maySkip.test(need.group(1)) ? noFailure : null;
                return Matcher.quoteReplacement(result(depends, need.group(1), need.group(2), ifSkipped));
            });
            conditions.add("(" + translated + ")");
        } else if (needs.stream().anyMatch(maySkip)) {
            conditions.add(noFailure);
        }
        if (task.has("when")) {
            conditions.add(WhenCondition.condition(task.at("when"), scope.value(task.at("when"))));
        }
        step.set("if", conditions.isEmpty() ? null : String.join(" && ", conditions));
        step.setFlag("continueOnFailure", task.at("continueOn", "failed").isTrue());
    }

    /**
     * The condition that no upstream task failed. {@code failure()} would also count tasks that have
     * {@code continueOn}.
     */
    private static String noFailure(Iterable<String> upstream, Map<String, SourceNode> tasks) {
        Map<Boolean, List<String>> byContinueOn = Streams.stream(upstream)
                .collect(Collectors.partitioningBy(name -> tasks.containsKey(name)
                        && tasks.get(name).at("continueOn", "failed").isTrue()));
        return byContinueOn.getOrDefault(true, List.of()).isEmpty()
                ? "!failure()"
                : Stream.concat(
                                Stream.of("always()"),
                                byContinueOn.getOrDefault(false, List.of()).stream()
                                        .map(name -> Value.phase(Draft.validName(name)) + " != 'Failed'"))
                        .collect(joining(" && "));
    }

    /** {@code ifSkipped} is what must hold for a task that its own condition can skip. */
    private static String result(SourceNode depends, String task, @Nullable String result, @Nullable String ifSkipped) {
        String phase = Value.phase(Draft.validName(task));
        return "("
                + switch (requireNonNullElse(result, "")) {
                    case "" ->
                        phase + " == 'Succeeded'"
                                + (ifSkipped != null ? " || " + phase + " == 'Skipped' && " + ifSkipped : "");
                    case "Succeeded" -> phase + " == 'Succeeded'";
                    case "Failed", "Errored" -> phase + " == 'Failed'";
                    case "Skipped", "Omitted" -> phase + " == 'Skipped'";
                    default -> throw depends.refuse(task + "." + result + " has no counterpart", null);
                }
                + ")";
    }

    private void setForEach(Fields step, SourceNode task) {
        SourceNode sequence = task.at("withSequence");
        if (task.has("withItems")) {
            step.set(
                    "forEach",
                    task.at("withItems").list().isEmpty()
                            ? Value.untypedExpression("[]")
                            : task.at("withItems").toPlain(scope::value));
        } else if (task.has("withParam")) {
            step.set(
                    "forEach",
                    Value.untypedExpression(scope.value(task.at("withParam")).parsed()));
        } else if (sequence.has("format")) {
            throw sequence.at("format").refuse("a sequence's format has no counterpart", "list the items");
        } else if (sequence.exists()) {
            step.set("forEach", Value.untypedExpression(range(sequence)));
        }
    }

    /** Argo's sequence includes its end, and counts down if that is below its start. */
    private String range(SourceNode sequence) {
        String start = number(sequence, "start");
        if (!sequence.has("end")) {
            String offset = start.equals("0") ? "" : start + " + ";
            return "range(" + start + ", " + offset + number(sequence, "count") + ")";
        }
        String end = number(sequence, "end");
        String up = "range(" + start + ", " + end + " + 1)";
        String down = "range(" + end + ", " + start + " + 1).map(i, " + start + " + " + end + " - i)";
        if (!(start + end).matches("\\d{1,18}")) {
            return start + " <= " + end + " ? " + up + " : " + down;
        }
        return Long.parseLong(start) <= Long.parseLong(end) ? up : down;
    }

    private String number(SourceNode sequence, String field) {
        if (!sequence.has(field)) {
            return "0";
        }
        Value value = scope.value(sequence.at(field));
        return value.asLiteral()
                .filter(text -> text.matches("\\d+"))
                .orElseGet(() -> "int(" + value.expression() + ")");
    }

    private void call(Fields step, SourceNode task, boolean printsResult) {
        if (task.has("arguments", "artifacts")) {
            throw task.at("arguments", "artifacts")
                    .refuse(
                            "artifacts are not carried over",
                            "pass files through a volumeClaimTemplate, which becomes the workspace");
        }
        SourceNode library =
                task.has("templateRef") ? scope.argo().referencedSpec(task.at("templateRef")) : scope.library();
        SourceNode template = task.has("inline")
                ? task.at("inline")
                : Argo.template(library, task.at("templateRef", "template").or(task.at("template")));
        Map<String, Value> given = new LinkedHashMap<>();
        task.at("arguments", "parameters")
                .indexBy("name")
                .forEach((name, argument) ->
                        given.put(name, argument.has("value") ? scope.value(argument.at("value")) : Value.of("")));
        run(step, library, template, given, printsResult);
    }

    private void run(
            Fields step, SourceNode library, SourceNode template, Map<String, Value> given, boolean printsResult) {
        Map<String, Value> inputs = new LinkedHashMap<>();
        template.at("inputs", "parameters").indexBy("name").forEach((name, input) -> {
            SourceNode fallback = input.at("value").or(input.at("default"));
            if (!given.containsKey(name) && !fallback.exists()) {
                throw input.refuse("the input " + Texts.quote(name) + " is given no value", null);
            }
            inputs.put(name, given.containsKey(name) ? given.get(name) : scope.value(fallback));
            fallback.ignore();
        });
        if (!template.has("dag") && !template.has("steps")) {
            scope.inputs().forEach((name, value) -> {
                if (name.startsWith("workflow.") || name.equals(Placeholders.STATUS)) {
                    inputs.put(name, value);
                }
            });
            new LeafTemplate(new Placeholders(scope.argo(), library, inputs), step).convert(template, printsResult);
            return;
        }
        subPipeline(step, library, template, inputs);
    }

    private void subPipeline(Fields step, SourceNode library, SourceNode template, Map<String, Value> inputs) {
        // A sub-pipeline sees only its own parameters, so it is also given the workflow's.
        scope.argo()
                .globals
                .keySet()
                .forEach(name -> inputs.put(
                        "workflow." + name,
                        scope.inputs().getOrDefault("workflow." + name, Value.param(Draft.validName(name)))));
        if (section.equals("finally") || scope.inputs().containsKey(Placeholders.STATUS)) {
            inputs.put(
                    Placeholders.STATUS,
                    scope.inputs().getOrDefault(Placeholders.STATUS, Value.textExpression("run.phase")));
        }
        String prefix = library.equals(scope.argo().spec)
                ? ""
                : "line-" + library.position().line() + "-";
        String suffix = inputs.containsKey(Placeholders.STATUS) ? "-on-exit" : "";
        String name =
                prefix + template.at("name").text("line-" + template.position().line()) + suffix;
        step.in("pipeline").set("file", scope.argo().draft.subPipeline(name, inner -> {
            Map<String, Value> own = new HashMap<>();
            for (String input : inputs.keySet()) {
                inner.in("params", Draft.validName(input)).set("type", "string");
                own.put(input, Value.param(Draft.validName(input)));
            }
            new ArgoTasks(new Placeholders(scope.argo(), library, own), inner, "steps").convert(template);
        }));
        inputs.forEach((input, value) -> step.in("pipeline", "params").set(Draft.validName(input), value));
    }
}
