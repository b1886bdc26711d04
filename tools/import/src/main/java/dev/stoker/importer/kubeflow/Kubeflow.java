package dev.stoker.importer.kubeflow;

import dev.stoker.importer.draft.Draft;
import dev.stoker.importer.source.SourceNode;
import dev.stoker.importer.source.Value;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The compiled file as a whole. */
public final class Kubeflow {
    final Draft draft;
    final SourceNode spec;

    /** The executors' Kubernetes settings. */
    final SourceNode platform;

    /** Whether any task has artifacts, which pass through the workspace. */
    final boolean sharesFiles;

    private Kubeflow(Draft draft, SourceNode spec, SourceNode platform) {
        this.draft = draft;
        this.spec = spec;
        this.platform = platform;
        this.sharesFiles = spec.at("components").mentions("artifactType=");
    }

    public static boolean reads(SourceNode document) {
        return document.has("root", "dag") || document.has("pipelineSpec", "root");
    }

    public static void convert(Draft draft, SourceNode document, List<SourceNode> all) {
        SourceNode platforms =
                all.stream().filter(each -> each.has("platforms")).findFirst().orElse(document);
        new Kubeflow(
                        draft,
                        document.at("pipelineSpec").or(document),
                        platforms.at("platforms", "kubernetes", "deploymentSpec", "executors"))
                .convert();
    }

    private void convert() {
        spec.ignore("schemaVersion", "sdkVersion");
        draft.setName(spec.at("pipelineInfo", "name").text("pipeline"));
        draft.pipeline.set(
                "description",
                spec.at("pipelineInfo", "description")
                        .or(spec.at("pipelineInfo", "displayName"))
                        .valueOrNull());
        if (sharesFiles) {
            draft.pipeline.in("workspace").set("size", "10Gi");
            spec.at("root")
                    .warn(
                            "artifacts pass through the workspace, which is 10Gi and goes with the run; copy out those that you keep");
        }
        SourceNode root = spec.at("root");
        Map<String, Value> inputs = new HashMap<>();
        root.at("inputDefinitions", "parameters").entries().forEach((name, input) -> {
            String type = input.at("parameterType").text("STRING");
            if (input.at("isOptional").isTrue() && !input.has("defaultValue")) {
                input.warn("the parameter " + name
                        + " is optional with no default, so the tasks run without it; give it a default to pass it on");
                return;
            }
            draft.pipeline
                    .in("params", Dag.name(name))
                    .set(
                            "type",
                            switch (type) {
                                case "NUMBER_INTEGER" -> "integer";
                                case "BOOLEAN" -> "boolean";
                                default -> "string";
                            })
                    .set("default", input.has("defaultValue") ? constant(input.at("defaultValue"), type) : null)
                    .set("description", input.at("description").valueOrNull());
            inputs.put(
                    name,
                    type.matches("NUMBER_INTEGER|BOOLEAN")
                            ? Value.untypedExpression(Value.member("params", Dag.name(name)))
                            : Value.param(Dag.name(name)));
        });
        root.at("inputDefinitions", "artifacts").entries().keySet().forEach(name -> {
            draft.pipeline.in("params", Dag.name(name)).set("description", "The artifact's path");
            inputs.put(name, Value.param(Dag.name(name)));
        });
        new Dag(
                        this,
                        root,
                        draft.pipeline,
                        inputs,
                        sharesFiles
                                ? Value.textExpression("run.workspace")
                                : Value.of("/tmp/").plus(Value.textExpression("run.id")))
                .convert();
    }

    /** As a task's program is given it. The compiler writes every number as a fraction. */
    static Value constant(SourceNode constant, String type) {
        if (constant.isList() || constant.isMapping()) {
            return Value.of(constant.json().replaceAll("(\"(?:[^\"\\\\]++|\\\\.)*+\")|(?<=\\d)\\.0(?!\\d)", "$1"));
        }
        return type.equals("NUMBER_INTEGER") ? Value.of(String.valueOf(constant.integer(0))) : constant.value();
    }

    SourceNode component(SourceNode task) {
        return spec.at("components", task.at("componentRef", "name").text()).required();
    }

    SourceNode executor(SourceNode component) {
        return spec.at(
                        "deploymentSpec",
                        "executors",
                        component.at("executorLabel").text())
                .required();
    }
}
