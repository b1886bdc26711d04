package dev.stoker.importer.kubeflow;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.value.Size;
import dev.stoker.importer.draft.Fields;
import dev.stoker.importer.draft.OutputWrapper;
import dev.stoker.importer.draft.PodFields;
import dev.stoker.importer.source.SourceNode;
import dev.stoker.importer.source.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A container component, as a step.
 *
 * @param given its parameters, and the paths of its input artifacts
 */
record Component(Dag dag, Fields step, SourceNode component, Map<String, Value> given, Value folder) {
    /** The prefix of the placeholder name of a claim that a task made. */
    static final String CLAIM = "workspace-claim-";

    private static final Pattern PLACEHOLDER = Pattern.compile("\\{\\{\\$([^{}]*)}}");
    private static final Pattern NAMED =
            Pattern.compile("\\.(inputs|outputs)\\.(parameters|artifacts)\\['([^']+)'](?:\\.(\\w+))?");
    private static final String RESULTS = "/executor_output.json";

    /** A Python component leaves what it returned in one JSON file. */
    private static final String SPLIT_RESULTS = """
        python3 -c 'import json, os
        for name, value in json.load(open(os.environ["OUTPUTS"] + "/executor_output.json")).get("parameterValues", {}).items():
            open(os.environ["OUTPUTS"] + "/" + name, "w").write(value if isinstance(value, str) else json.dumps(value))'""";

    void convert(SourceNode task) {
        SourceNode executor = dag.kubeflow().executor(component);
        SourceNode container = executor.at("container");
        if (!container.exists()) {
            throw executor.refuse(
                    "only container components can be carried over, and this is an importer or resolver",
                    "fetch the artifact in a component of your own");
        }
        component.ignore("inputDefinitions", "outputDefinitions");
        PodFields pod = new PodFields(step, this::value);
        pod.copy(container.at("image"), "image");
        pod.env(container.at("env"));
        resources(container.at("resources"));
        retry(task.at("retryPolicy"));
        if (task.at("cachingOptions", "enableCache").isTrue()) {
            if (dag.kubeflow().sharesFiles
                    || dag.kubeflow().draft.pipeline.has("workspace")
                    || dag.kubeflow().spec.mentions("argostub/")) {
                task.at("cachingOptions").drop("a cached step would write no files to this run's workspace");
            } else {
                step.in("cache").set("ttl", "30d");
            }
        }
        new Platform(dag, pod).convert(dag.kubeflow().platform.at(component.peek("executorLabel")));

        OutputWrapper wrapper = new OutputWrapper(step);
        Set<String> outputs =
                component.at("outputDefinitions", "parameters").entries().keySet();
        if (!outputs.isEmpty() || component.has("outputDefinitions", "artifacts") || container.mentions("{{$}}")) {
            String outputFolder = wrapper.variable("OUTPUTS", folder);
            wrapper.before("mkdir -p " + outputFolder);
            if (!outputs.isEmpty() && (container.mentions("{{$}}") || container.mentions("$.outputs.output_file"))) {
                wrapper.after(SPLIT_RESULTS);
            }
            outputs.forEach(name -> wrapper.output(Dag.name(name), outputFolder + "/" + Dag.name(name), null));
        }
        wrapper.finish(
                container,
                arguments(container.at("command").list()),
                arguments(container.at("args").list()));
    }

    private List<Value> arguments(List<SourceNode> written) {
        List<Value> arguments = new ArrayList<>();
        for (SourceNode argument : written) {
            if (argument.isMapping() || argument.isList()) {
                arguments.addAll(structured(argument));
            } else if (argument.peek().matches("(?s)\\{\"(IfPresent|Concat)\":.*")) {
                arguments.addAll(structured(argument.embedded()));
            } else {
                arguments.add(value(argument));
            }
        }
        return arguments;
    }

    private List<Value> structured(SourceNode argument) {
        if (argument.isList()) {
            return arguments(argument.list());
        } else if (argument.has("Concat")) {
            return List.of(Value.join(arguments(argument.at("Concat").list()), ""));
        }
        SourceNode test = argument.at("IfPresent");
        SourceNode branch = test.at(given.containsKey(test.at("InputName").text()) ? "Then" : "Else");
        test.ignore();
        return branch.exists() ? arguments(List.of(branch)) : List.of();
    }

    private Value value(SourceNode node) {
        return node.value().replace(PLACEHOLDER, match -> placeholder(node, match.group(1)));
    }

    private Value placeholder(SourceNode place, String path) {
        Matcher named = NAMED.matcher(path);
        if (named.matches() && requireNonNullElse(named.group(4), "path").matches("path|uri|output_file")) {
            String name = named.group(3);
            if (named.group(1).equals("outputs")) {
                return folder.plus("/" + Dag.name(name));
            }
            Value input = given.get(name);
            if (input == null) {
                throw place.refuse("the input " + Texts.quote(name) + " has no value", null);
            }
            return input.replace(
                    PLACEHOLDER,
                    inner -> inner.group(1).startsWith(".pipeline_")
                            ? placeholder(place, inner.group(1))
                            : Value.of(inner.group()));
        }
        return switch (path) {
            case "" -> executorInput();
            case ".outputs.output_file" -> folder.plus(RESULTS);
            case ".pipeline_job_name", ".pipeline_job_uuid", ".pipeline_job_resource_name" ->
                Value.textExpression("run.id");
            case ".pipeline_job_create_time_utc", ".pipeline_job_schedule_time_utc" -> Value.textExpression("run.time");
            case ".pipeline_task_name" ->
                Value.of(component.peek("executorLabel").replaceFirst("^exec-", ""));
            default -> throw place.refuse("{{$" + path + "}} has no counterpart", null);
        };
    }

    /** What Kubeflow's launcher hands a Python component. */
    private Value executorInput() {
        Value parameters = object(
                component.at("inputDefinitions", "parameters"),
                (name, input) -> Optional.ofNullable(given.get(name))
                        .map(value -> value.replace(PLACEHOLDER, match -> placeholder(input, match.group(1))))
                        .map(value -> input.peek("parameterType").equals("STRING") ? value.json() : value));
        Value inputs = object(
                component.at("inputDefinitions", "artifacts"),
                (name, input) -> Optional.ofNullable(given.get(name)).map(path -> artifact(name, input, path)));
        Value files = object(
                component.at("outputDefinitions", "parameters"),
                (name, output) -> Optional.of(Value.of("{\"outputFile\": ")
                        .plus(folder.plus("/" + Dag.name(name)).json())
                        .plus("}")));
        Value outputs = object(
                component.at("outputDefinitions", "artifacts"),
                (name, output) -> Optional.of(artifact(name, output, folder.plus("/" + Dag.name(name)))));
        return Value.of("{\"inputs\": {\"parameterValues\": ")
                .plus(parameters)
                .plus(", \"artifacts\": ")
                .plus(inputs)
                .plus("}, \"outputs\": {\"parameters\": ")
                .plus(files)
                .plus(", \"artifacts\": ")
                .plus(outputs)
                .plus(", \"outputFile\": ")
                .plus(folder.plus(RESULTS).json())
                .plus("}}");
    }

    private static Value object(SourceNode declared, BiFunction<String, SourceNode, Optional<Value>> field) {
        return Value.of("{")
                .plus(Value.join(
                        declared.entries().entrySet().stream()
                                .flatMap(entry -> field
                                        .apply(entry.getKey(), entry.getValue())
                                        .map(Value.of(Json.write(entry.getKey()) + ": ")::plus)
                                        .stream())
                                .toList(),
                        ", "))
                .plus("}");
    }

    private static Value artifact(String name, SourceNode declared, Value path) {
        return Value.of("{\"artifacts\": [{\"name\": " + Json.write(name) + ", \"type\": "
                        + declared.at("artifactType").json() + ", \"metadata\": {}, \"uri\": ")
                .plus(path.json())
                .plus("}]}");
    }

    private void resources(SourceNode resources) {

        Optional<Object> request = amount(resources, "memoryRequest");
        Optional<Object> limit = amount(resources, "memoryLimit");
        if (request.isPresent() && limit.isPresent() && !request.equals(limit)) {
            resources.warn("the memory request is not carried over: a step asks for as much as its limit");
        }
        step.in("resources")
                .set("cpu", amount(resources, "cpuRequest").orElse(null))
                .set("cpuLimit", amount(resources, "cpuLimit").orElse(null))
                .set("memory", limit.or(() -> request).orElse(null));
        SourceNode gpus = resources.at("accelerator");
        if ((gpus.peek("type") + gpus.peek("resourceType"))
                .toLowerCase(Locale.ROOT)
                .contains("nvidia")) {
            step.in("resources").set("gpu", value(gpus.at("resourceCount").or(gpus.at("count"))));
            gpus.ignore();
        }
    }

    /** Newer compilers write a Kubernetes quantity beside the older plain number, which for memory is in GB. */
    private Optional<Object> amount(SourceNode resources, String field) {
        SourceNode number = resources.at(field);
        SourceNode quantity = resources.at("resource" + Character.toUpperCase(field.charAt(0)) + field.substring(1));
        number.ignore();
        if (quantity.exists()) {
            return Optional.of(value(quantity));
        }
        if (!number.peek().matches("[\\d.]{1,12}")) {
            return Optional.empty();
        }
        if (field.startsWith("memory")) {
            return Optional.of(new Size((long) (Double.parseDouble(number.text()) * 1e9)));
        }
        return Optional.of(number.text());
    }

    private void retry(SourceNode policy) {
        if (policy.exists()) {
            step.in("retry")
                    .set("attempts", policy.at("maxRetryCount").integer(0) + 1)
                    .set("delay", policy.at("backoffDuration").text("0s").replaceFirst("^0s$", "1s"))
                    .set("factor", policy.at("backoffFactor").valueOrNull())
                    .set("maxDelay", policy.at("backoffMaxDuration").valueOrNull());
        }
    }
}
