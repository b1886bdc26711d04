package dev.stoker.importer.argo;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.value.Size;
import dev.stoker.importer.draft.Draft;
import dev.stoker.importer.draft.Fields;
import dev.stoker.importer.schedule.Schedules;
import dev.stoker.importer.source.SourceNode;
import dev.stoker.importer.source.Value;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds the workflow in a file, and carries over what belongs to it as a whole. */
public final class Argo {
    final Draft draft;
    final SourceNode spec;
    final Map<String, SourceNode> volumes;
    final Map<String, SourceNode> claims;
    final Map<String, SourceNode> globals = new LinkedHashMap<>();

    private final Map<String, SourceNode> documents;

    private Argo(Draft draft, SourceNode spec, Map<String, SourceNode> documents) {
        this.draft = draft;
        this.documents = documents;
        this.spec = !spec.has("workflowTemplateRef") ? spec : referencedSpec(spec.at("workflowTemplateRef"));
        this.volumes = new LinkedHashMap<>(this.spec.at("volumes").indexBy("name"));
        this.volumes.putAll(spec.at("volumes").indexBy("name"));
        this.claims = this.spec.at("volumeClaimTemplates").list().stream()
                .collect(Collectors.toMap(
                        claim -> claim.at("metadata", "name").text(),
                        claim -> claim,
                        (one, other) -> one,
                        LinkedHashMap::new));
        Stream.of(this.spec, spec)
                .forEach(each ->
                        globals.putAll(each.at("arguments", "parameters").indexBy("name")));
    }

    public static boolean reads(SourceNode document) {
        return document.peek("apiVersion").startsWith("argoproj.io/")
                && document.peek("kind").matches("(Cron)?Workflow|(Cluster)?WorkflowTemplate");
    }

    /** A template that another document of the file refers to is part of that one. */
    public static void convert(Draft draft, List<SourceNode> documents) {
        Map<String, SourceNode> stored = new LinkedHashMap<>();
        Map<String, SourceNode> runnable = new LinkedHashMap<>();
        for (SourceNode document : documents) {
            Map<String, SourceNode> group = document.peek("kind").endsWith("Template") ? stored : runnable;
            group.put(name(document), document);
        }
        if (runnable.isEmpty() || draft.options().name() != null) {
            stored.forEach((name, document) -> {
                if (stored.size() == 1 || document.has("spec", "entrypoint")) {
                    runnable.putIfAbsent(name, document);
                }
            });
        }
        SourceNode chosen = draft.choose(runnable, documents.get(0));
        skipHeader(chosen);
        draft.setName(name(chosen));
        SourceNode spec = chosen.at("spec").required();
        if (chosen.peek("kind").equals("CronWorkflow")) {
            Schedules.ofKubernetes(
                    draft,
                    spec,
                    spec.at("schedules").list().stream().findFirst().orElse(spec.at("schedule")),
                    spec.at("timezone"));
            spec = spec.at("workflowSpec").required();
        }
        new Argo(draft, spec, stored).convert(spec);
    }

    private static void skipHeader(SourceNode document) {
        document.ignore("apiVersion", "kind", "status");
        document.at("metadata").ignore("name", "generateName");
        document.at("metadata", "namespace").drop("give it to stoker run or deploy as --namespace");
    }

    private static String name(SourceNode document) {
        return document.has("metadata", "name")
                ? document.peek("metadata", "name")
                : document.peek("metadata", "generateName");
    }

    /** The spec of the WorkflowTemplate that a reference names. */
    SourceNode referencedSpec(SourceNode reference) {
        reference.ignore("clusterScope");
        SourceNode document = Optional.ofNullable(
                        documents.get(reference.at("name").text()))
                .orElseThrow(() -> reference.refuse(
                        "the WorkflowTemplate " + Texts.quote(reference.peek("name")) + " is not in this file",
                        "add it as another document"));
        skipHeader(document);
        return document.at("spec");
    }

    static SourceNode template(SourceNode library, SourceNode name) {
        Map<String, SourceNode> templates = library.at("templates").indexBy("name");
        return Optional.ofNullable(templates.get(name.text()))
                .orElseThrow(() -> name.refuse(
                        "there is no template " + Texts.quote(name.text()),
                        Texts.suggest(name.text(), templates.keySet())));
    }

    private void convert(SourceNode own) {
        Fields pipeline = draft.pipeline;
        SourceNode deadline = own.at("activeDeadlineSeconds").or(spec.at("activeDeadlineSeconds"));
        if (deadline.exists()) {
            pipeline.set("timeout", deadline.integer(0) + "s");
        }
        if (spec.has("parallelism")) {
            pipeline.set("parallelism", spec.at("parallelism").integer(1));
        }
        workspace();
        SourceNode entry = own.at("entrypoint").or(spec.at("entrypoint"));
        SourceNode template = entry.exists() || spec.at("templates").list().size() != 1
                ? template(spec, entry)
                : spec.at("templates").list().get(0);
        Map<String, SourceNode> params =
                new LinkedHashMap<>(template.at("inputs", "parameters").indexBy("name"));
        params.putAll(globals);
        Map<String, Value> inputs = new HashMap<>();
        params.forEach((name, param) -> {
            if (param.has("valueFrom")) {
                throw param.at("valueFrom")
                        .refuse("the parameter " + name + " comes from elsewhere", "give it a value");
            }
            SourceNode given = param.at("value").or(param.at("default"));
            pipeline.in("params", Draft.validName(name))
                    .set("type", "string")
                    .set("default", given.exists() ? new Placeholders(this, spec, inputs).value(given) : null)
                    .set("enum", param.at("enum").values())
                    .set("description", param.at("description").valueOrNull());
            inputs.put(name, Value.param(Draft.validName(name)));
        });
        new ArgoTasks(new Placeholders(this, spec, inputs), pipeline, "steps").convert(template);
        SourceNode onExit = own.at("onExit").or(spec.at("onExit"));
        if (onExit.exists()) {
            new ArgoTasks(new Placeholders(this, spec, inputs), pipeline, "finally").single(template(spec, onExit));
        }
    }

    /** Claims that live as long as the workflow are folders of the workspace. */
    private void workspace() {
        long mebibytes = 0;
        for (SourceNode claim : claims.values()) {
            SourceNode size = claim.at("spec", "resources", "requests", "storage");
            try {
                mebibytes += Size.parse(size.text()).mebibytes();
            } catch (BadValue e) {
                throw size.refuse(e.explained(), null);
            }
            draft.pipeline
                    .in("workspace")
                    .set("size", Size.ofMebibytes(mebibytes))
                    .set("storageClass", claim.at("spec", "storageClassName").valueOrNull())
                    .set(
                            "accessMode",
                            claim.at("spec", "accessModes").texts().contains("ReadWriteMany") ? "ReadWriteMany" : null);
        }
    }
}
