package dev.stoker.importer.kubeflow;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.value.Size;
import dev.stoker.importer.draft.Draft;
import dev.stoker.importer.draft.Fields;
import dev.stoker.importer.source.SourceNode;
import dev.stoker.importer.source.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * One graph of tasks. A condition, loop or exit handler holds another, which becomes a sub-pipeline.
 *
 * @param inputs parameters, and the paths of artifacts, by name
 * @param folder below which its tasks write their files
 */
record Dag(Kubeflow kubeflow, SourceNode component, Fields pipeline, Map<String, Value> inputs, Value folder) {
    static final Pattern INPUT = Pattern.compile("\\{\\{\\$\\.inputs\\.parameters\\['([^']+)']}}");

    private static final Pattern READ = Pattern.compile("inputs\\.parameter_values\\['([^']+)']");
    private static final String FOLDER = "outputs-folder";

    static String name(String channel) {
        return Draft.validName(channel.replace("pipelinechannel--", ""));
    }

    private Map<String, SourceNode> tasks() {
        return component.at("dag", "tasks").entries();
    }

    private SourceNode task(SourceNode name) {
        return component.at("dag", "tasks", name.text()).required();
    }

    /** The image of a task that only makes or removes a claim, or nothing. */
    private String claimAction(SourceNode task) {
        SourceNode callee = kubeflow.component(task);
        String image = callee.has("executorLabel") ? kubeflow.executor(callee).peek("container", "image") : "";
        return image.matches("argostub/(create|delete)pvc") ? image : "";
    }

    void convert() {
        component.ignore("outputDefinitions");
        tasks().forEach((name, task) -> {
            if (claimAction(task).isEmpty()) {
                kubeflow.draft.addStep(
                        pipeline.in("steps"), Draft.validName(name), task, step -> step(step, name, task));
            } else {
                claim(task);
            }
        });
        component.at("dag", "outputs", "parameters").entries().forEach((name, output) -> {
            List<SourceNode> choices = output.has("valueFromOneof")
                    ? output.at("valueFromOneof", "parameterSelectors").list()
                    : List.of(output.at("valueFromParameter"));
            Value value = output(choices.get(choices.size() - 1), "producerSubtask");
            for (SourceNode choice : choices.subList(0, choices.size() - 1)) {
                value = Value.textExpression(
                        Value.phase(Draft.validName(choice.peek("producerSubtask"))) + " == 'Succeeded' ? "
                                + output(choice, "producerSubtask").expression() + " : " + value.expression());
            }
            pipeline.in("outputs").set(name(name), value);
        });
    }

    /** The workspace's size with one more claim in it. */
    private Size workspaceSizeWith(SourceNode claimed) {
        try {
            Object before = kubeflow.draft.pipeline.in("workspace").get("size");
            return Size.ofMebibytes(Size.parse(claimed.text()).mebibytes()
                    + (before == null ? 0 : Size.parse(before.toString()).mebibytes()));
        } catch (BadValue e) {
            throw claimed.refuse(e.explained(), null);
        }
    }

    private void claim(SourceNode task) {
        if (claimAction(task).endsWith("createpvc")) {
            Function<String, SourceNode> given =
                    name -> task.at("inputs", "parameters", name, "runtimeValue", "constant");
            kubeflow.draft
                    .pipeline
                    .in("workspace")
                    .set("size", workspaceSizeWith(given.apply("size")))
                    .set("storageClass", given.apply("storage_class_name").valueOrNull())
                    .set("accessMode", given.apply("access_modes").mentions("ReadWriteMany") ? "ReadWriteMany" : null);
            task.warn("this claim is a folder of the workspace, which Stoker makes and removes with the run");
        }
        Stream.of(task, kubeflow.component(task), kubeflow.executor(kubeflow.component(task)))
                .forEach(SourceNode::ignore);
    }

    private Stream<String> needs(SourceNode task) {
        return task.at("dependentTasks").list().stream()
                .flatMap(need -> claimAction(task(need)).isEmpty() ? Stream.of(need.text()) : needs(task(need)))
                .distinct();
    }

    private void step(Fields step, String name, SourceNode task) {
        List<String> needs = needs(task).toList();
        step.set("needs", needs.stream().map(Draft::validName).toList());
        step.set(
                "description",
                task.at("taskInfo", "name").text(name).equals(name)
                        ? null
                        : task.at("taskInfo", "name").value());
        task.at("taskInfo").ignore("taskName");
        SourceNode callee = kubeflow.component(task);
        Map<String, Value> given = arguments(task, callee);
        condition(step, task, callee, needs, given);
        Value taskFolder = folder.plus("/" + Draft.validName(name));
        SourceNode loop = task.at("parameterIterator");
        if (loop.exists()) {
            SourceNode raw = loop.at("items", "raw");
            Value items = raw.exists() ? raw.value() : requireValue(given, loop.at("items", "inputParameter"));
            long parallelism = task.at("iteratorPolicy", "parallelismLimit").integer(0);
            step.set("forEach", Value.untypedExpression(items.parsed()))
                    .set("parallelism", parallelism > 0 ? parallelism : null);
            given.put(loop.at("itemInput").text(), Value.untypedExpression("item"));
            taskFolder = taskFolder.plus("-").plus(Value.untypedExpression("index"));
        } else if (task.has("artifactIterator")) {
            throw task.at("artifactIterator")
                    .refuse("a loop over artifacts has no counterpart", "loop over a list of their paths");
        }
        if (callee.has("dag")) {
            subPipeline(step, task, callee, given, taskFolder);
        } else {
            new Component(this, step, callee, given, taskFolder).convert(task);
        }
    }

    private void subPipeline(
            Fields step, SourceNode task, SourceNode callee, Map<String, Value> given, Value taskFolder) {
        callee.ignore("inputDefinitions");
        step.in("pipeline")
                .set(
                        "file",
                        kubeflow.draft.subPipeline(
                                task.peek("componentRef", "name").replaceFirst("^comp-", ""), inner -> {
                                    Map<String, Value> params = new HashMap<>();
                                    for (String input : given.keySet()) {
                                        inner.in("params", name(input)).set("type", "string");
                                        params.put(input, Value.param(name(input)));
                                    }
                                    inner.in("params", FOLDER).set("type", "string");
                                    new Dag(kubeflow, callee, inner, params, Value.param(FOLDER)).convert();
                                }));
        given.forEach((input, value) -> step.in("pipeline", "params").set(name(input), value));
        step.in("pipeline", "params").set(FOLDER, taskFolder);
    }

    /**
     * In Kubeflow, a task still runs after one whose condition was false, so such a step needs an explicit condition.
     */
    private void condition(
            Fields step, SourceNode task, SourceNode callee, List<String> needs, Map<String, Value> given) {
        List<String> terms = new ArrayList<>();
        if (task.at("triggerPolicy", "strategy").text("").equals("ALL_UPSTREAM_TASKS_COMPLETED")) {
            terms.add("always()");
        } else if (needs.stream().anyMatch(need -> component.has("dag", "tasks", need, "triggerPolicy", "condition"))) {
            terms.add("!failure()");
        }
        SourceNode condition = task.at("triggerPolicy", "condition");
        if (condition.exists()) {
            terms.add(READ.matcher(condition.text())
                    .replaceAll(read -> {
                        Value value = Optional.ofNullable(given.get(read.group(1)))
                                .orElseThrow(() -> condition.refuse(
                                        "its condition reads " + read.group(1) + ", which it is not given", null));
                        return Matcher.quoteReplacement(
                                switch (callee.peek("inputDefinitions", "parameters", read.group(1), "parameterType")) {
                                    case "NUMBER_INTEGER" -> "int(" + value.expression() + ")";
                                    case "NUMBER_DOUBLE" -> "double(" + value.expression() + ")";
                                    case "BOOLEAN" -> "bool(" + value.expression() + ".lowerAscii())";
                                    default -> value.expression();
                                });
                    })
                    .replaceAll("int\\((int\\([^()]*\\))\\)", "$1"));
        }
        if (terms.size() == 1) {
            step.set("if", terms.get(0));
        } else if (terms.size() == 2) {
            step.set("if", terms.get(0) + " && (" + terms.get(1) + ")");
        }
    }

    private static Value requireValue(Map<String, Value> values, SourceNode name) {
        return Optional.ofNullable(values.get(name.text()))
                .orElseThrow(() -> name.refuse(Texts.quote(name.text()) + " has no value", null));
    }

    private Map<String, Value> arguments(SourceNode task, SourceNode callee) {
        Map<String, Value> given = new LinkedHashMap<>();
        SourceNode declared = callee.at("inputDefinitions", "parameters");
        task.at("inputs", "parameters")
                .entries()
                .forEach((name, input) -> parameter(input, declared.peek(name, "parameterType"))
                        .ifPresent(value -> given.put(name, value)));
        Map<String, Value> plain = Map.copyOf(given);
        given.replaceAll((name, value) ->
                value.replace(INPUT, other -> plain.getOrDefault(other.group(1), Value.of(other.group()))));
        declared.entries().forEach((name, input) -> {
            if (input.has("defaultValue")) {
                given.putIfAbsent(name, Kubeflow.constant(input.at("defaultValue"), input.peek("parameterType")));
            }
        });
        task.at("inputs", "artifacts")
                .entries()
                .forEach((name, input) -> given.put(
                        name,
                        input.has("componentInputArtifact")
                                ? requireValue(inputs, input.at("componentInputArtifact"))
                                : artifact(
                                        component,
                                        folder,
                                        input.at("taskOutputArtifact").required(),
                                        "producerTask")));
        return given;
    }

    /** Empty for an optional input that the graph was not given. */
    Optional<Value> parameter(SourceNode input, String type) {
        Optional<Value> value;
        if (input.has("runtimeValue")) {
            value = Optional.of(
                    Kubeflow.constant(input.at("runtimeValue", "constant").required(), type));
        } else if (input.has("componentInputParameter")) {
            value = Optional.ofNullable(
                    inputs.get(input.at("componentInputParameter").text()));
        } else if (input.has("taskFinalStatus")) {
            String producer = input.at("taskFinalStatus", "producerTask").text();
            String step = Value.member("steps", Draft.validName(producer));
            value = Optional.of(Value.of("{\"state\": \"")
                    .plus(Value.textExpression(step + ".phase == 'Succeeded' ? 'SUCCEEDED' : 'FAILED'"))
                    .plus("\", \"pipelineJobResourceName\": ")
                    .plus(Value.textExpression("run.id").json())
                    .plus(", \"pipelineTaskName\": " + Json.write(producer) + ", \"error\": {\"message\": ")
                    .plus(Value.textExpression(step + ".message").json())
                    .plus("} }"));
        } else {
            value = Optional.of(output(input.at("taskOutputParameter").required(), "producerTask"));
        }
        SourceNode selector = input.at("parameterExpressionSelector");
        return !selector.exists()
                ? value
                : value.map(whole -> Value.untypedExpression(
                        selector.text().replace("parseJson(string_value)", "fromJson(" + whole.expression() + ")")));
    }

    /** A loop gives each output as a list of texts, which for other types than text hold JSON. */
    private Value output(SourceNode reference, String producerField) {
        SourceNode producer = task(reference.at(producerField));
        String key = reference.at("outputParameterKey").text();
        if (!claimAction(producer).isEmpty()) {
            return Value.of(Component.CLAIM + reference.peek(producerField));
        }
        String read = Value.output(Draft.validName(reference.peek(producerField)), name(key));
        if (!producer.has("parameterIterator")) {
            return Value.textExpression(read);
        }
        return Value.untypedExpression(isText(kubeflow.component(producer), key, 0) ? read : "fromJson(" + read + ")");
    }

    private boolean isText(SourceNode callee, String output, int depth) {
        SourceNode inner = callee.at("dag", "outputs", "parameters", output, "valueFromParameter");
        if (!inner.exists() || depth > Limits.SUB_PIPELINE_DEPTH) {
            return callee.peek("outputDefinitions", "parameters", output, "parameterType")
                    .equals("STRING");
        }
        SourceNode producer = callee.at("dag", "tasks", inner.peek("producerSubtask"));
        return !producer.has("parameterIterator")
                && isText(kubeflow.component(producer), inner.peek("outputParameterKey"), depth + 1);
    }

    /** Each artifact has a fixed place below its task's folder. */
    private Value artifact(SourceNode graph, Value below, SourceNode reference, String producerField) {
        SourceNode producer =
                graph.at("dag", "tasks", reference.at(producerField).text()).required();
        SourceNode callee = kubeflow.component(producer);
        String key = reference.at("outputArtifactKey").text();
        Value taskFolder = below.plus("/" + Draft.validName(reference.peek(producerField)));
        if (!callee.has("dag")) {
            return taskFolder.plus("/" + name(key));
        }
        List<SourceNode> selectors = callee.at("dag", "outputs", "artifacts", key, "artifactSelectors")
                .list();
        if (producer.has("parameterIterator")
                || selectors.size() != 1
                || taskFolder.toString().length() > 2_000) {
            throw reference.refuse(
                    "artifacts that are collected from a loop, or chosen by OneOf, have no counterpart",
                    "pass their paths as parameters");
        }
        return artifact(callee, taskFolder, selectors.get(0), "producerSubtask");
    }
}
