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
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Carries a {@code dag} or {@code steps} template over as a pipeline's steps. One that another calls is a sub-pipeline. */
record ArgoTasks(Placeholders scope, Fields pipeline, String section) {
    private static final Pattern DEPENDENCY = Pattern.compile("([A-Za-z0-9][\\w-]*)(?:\\.(\\w+))?");

    void of(SourceNode template) {
        if (!template.has("dag") && !template.has("steps")) {
            single(template);
            return;
        }
        Map<String, SourceNode> tasks =
                new LinkedHashMap<>(template.at("dag", "tasks").by("name"));
        Map<String, List<String>> after = new HashMap<>();
        List<String> previous = List.of();
        for (SourceNode group : template.at("steps").list()) {
            Map<String, SourceNode> members = group.by("name");
            for (String name : members.keySet()) {
                after.put(name, previous);
            }
            tasks.putAll(members);
            previous = members.isEmpty() ? previous : List.copyOf(members.keySet());
        }
        if (template.has("parallelism")) {
            long own = template.at("parallelism").integer(1);
            pipeline.set("parallelism", pipeline.get("parallelism") instanceof Long whole ? Math.min(whole, own) : own);
        }
        tasks.forEach((name, task) -> after.putIfAbsent(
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
        tasks.forEach((name, task) -> scope.argo().draft.step(pipeline.in(section), Draft.name(name), task, step -> {
            edges(step, task, name, tasks, after);
            loop(step, task);
            call(step, task, template.mentions("." + name + ".outputs.result"));
        }));
        template.at("outputs", "parameters")
                .by("name")
                .forEach((name, output) -> pipeline.in("outputs")
                        .set(
                                Draft.name(name),
                                scope.value(output.at("valueFrom", "parameter").required())));
    }

    /** The template as one step, whose inputs are this scope's. */
    void single(SourceNode template) {
        scope.argo()
                .draft
                .step(
                        pipeline.in(section),
                        Draft.name(template.peek("name")),
                        template,
                        step -> run(step, scope.library(), template, scope.inputs(), false));
    }

    /** In Argo, a task that {@code when} skipped holds nothing back. */
    private void edges(
            Fields step, SourceNode task, String name, Map<String, SourceNode> tasks, Map<String, List<String>> after) {
        List<String> needs = after.getOrDefault(name, List.of());
        String noFailure = noFailure(
                Traverser.<String>forGraph(each -> after.getOrDefault(each, List.of()))
                        .breadthFirst(needs),
                tasks);
        List<String> conditions = new ArrayList<>();
        Predicate<String> maySkip =
                need -> tasks.containsKey(need) && tasks.get(need).has("when");
        SourceNode depends = task.at("depends");
        step.set("needs", needs.stream().map(Draft::name).toList());
        if (depends.peek().matches("(?s).*[.|!].*")) {
            conditions.add("("
                    + DEPENDENCY
                            .matcher(depends.text())
                            .replaceAll(need -> Matcher.quoteReplacement(result(
                                    depends,
                                    need.group(1),
                                    need.group(2),
                                    maySkip.test(need.group(1)) ? noFailure : null)))
                    + ")");
        } else if (needs.stream().anyMatch(maySkip)) {
            conditions.add(noFailure);
        }
        if (task.has("when")) {
            conditions.add(When.condition(task.at("when"), scope.value(task.at("when"))));
        }
        step.set("if", conditions.isEmpty() ? null : String.join(" && ", conditions));
        step.set("continueOnFailure", task.at("continueOn", "failed").isTrue() ? true : null);
    }

    /** {@code failure()} would count the failures that {@code continueOn} excuses. */
    private static String noFailure(Iterable<String> upstream, Map<String, SourceNode> tasks) {
        Map<Boolean, List<String>> excused = Streams.stream(upstream)
                .collect(Collectors.partitioningBy(name -> tasks.containsKey(name)
                        && tasks.get(name).at("continueOn", "failed").isTrue()));
        return excused.getOrDefault(true, List.of()).isEmpty()
                ? "!failure()"
                : Stream.concat(
                                Stream.of("always()"),
                                excused.getOrDefault(false, List.of()).stream()
                                        .map(name -> Value.phase(Draft.name(name)) + " != 'Failed'"))
                        .collect(joining(" && "));
    }

    /** {@code ifSkipped} is what must hold for a task that its own condition can skip. */
    private static String result(SourceNode depends, String task, @Nullable String result, @Nullable String ifSkipped) {
        String phase = Value.phase(Draft.name(task));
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

    private void loop(Fields step, SourceNode task) {
        SourceNode sequence = task.at("withSequence");
        if (task.has("withItems")) {
            step.set(
                    "forEach",
                    task.at("withItems").list().isEmpty()
                            ? Value.any("[]")
                            : task.at("withItems").whole(scope::value));
        } else if (task.has("withParam")) {
            step.set("forEach", Value.any(scope.value(task.at("withParam")).parsed()));
        } else if (sequence.has("format")) {
            throw sequence.at("format").refuse("a sequence's format has no counterpart", "list the items");
        } else if (sequence.exists()) {
            Function<String, String> number = field -> !sequence.has(field)
                    ? "0"
                    : scope.value(sequence.at(field))
                            .typed()
                            .filter(text -> text.matches("\\d+"))
                            .orElseGet(() ->
                                    "int(" + scope.value(sequence.at(field)).expression() + ")");
            String start = number.apply("start");
            String end = number.apply("end");
            String up = "range(" + start + ", " + end + " + 1)";
            String down = "range(" + end + ", " + start + " + 1).map(i, " + start + " + " + end + " - i)";
            step.set(
                    "forEach",
                    Value.any(
                            !sequence.has("end")
                                    ? "range(" + start + ", " + (start.equals("0") ? "" : start + " + ")
                                            + number.apply("count") + ")"
                                    : !(start + end).matches("\\d{1,18}")
                                            ? start + " <= " + end + " ? " + up + " : " + down
                                            : Long.parseLong(start) <= Long.parseLong(end) ? up : down));
        }
    }

    private void call(Fields step, SourceNode task, boolean printsResult) {
        if (task.has("arguments", "artifacts")) {
            throw task.at("arguments", "artifacts")
                    .refuse(
                            "artifacts are not carried over",
                            "pass files through a volumeClaimTemplate, which becomes the workspace");
        }
        SourceNode library = task.has("templateRef") ? scope.argo().stored(task.at("templateRef")) : scope.library();
        SourceNode template = task.has("inline")
                ? task.at("inline")
                : Argo.template(library, task.at("templateRef", "template").or(task.at("template")));
        Map<String, Value> given = new LinkedHashMap<>();
        task.at("arguments", "parameters")
                .by("name")
                .forEach((name, argument) ->
                        given.put(name, argument.has("value") ? scope.value(argument.at("value")) : Value.of("")));
        run(step, library, template, given, printsResult);
    }

    private void run(
            Fields step, SourceNode library, SourceNode template, Map<String, Value> given, boolean printsResult) {
        Map<String, Value> inputs = new LinkedHashMap<>();
        template.at("inputs", "parameters").by("name").forEach((name, input) -> {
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
            new Leaf(new Placeholders(scope.argo(), library, inputs), step).convert(template, printsResult);
            return;
        }
        // A sub-pipeline sees only its own parameters, so it is also given the workflow's.
        scope.argo()
                .globals
                .keySet()
                .forEach(name -> inputs.put(
                        "workflow." + name,
                        scope.inputs().getOrDefault("workflow." + name, Value.param(Draft.name(name)))));
        if (section.equals("finally") || scope.inputs().containsKey(Placeholders.STATUS)) {
            inputs.put(Placeholders.STATUS, scope.inputs().getOrDefault(Placeholders.STATUS, Value.text("run.phase")));
        }
        String name = (library.equals(scope.argo().spec)
                        ? ""
                        : "line-" + library.position().line() + "-")
                + template.at("name").text("line-" + template.position().line())
                + (inputs.containsKey(Placeholders.STATUS) ? "-on-exit" : "");
        step.in("pipeline").set("file", scope.argo().draft.subPipeline(name, inner -> {
            Map<String, Value> own = new HashMap<>();
            for (String input : inputs.keySet()) {
                inner.in("params", Draft.name(input)).set("type", "string");
                own.put(input, Value.param(Draft.name(input)));
            }
            new ArgoTasks(new Placeholders(scope.argo(), library, own), inner, "steps").of(template);
        }));
        inputs.forEach((input, value) -> step.in("pipeline", "params").set(Draft.name(input), value));
    }
}
