package dev.stoker.importer.argo;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.value.Durations;
import dev.stoker.importer.draft.Draft;
import dev.stoker.importer.draft.Fields;
import dev.stoker.importer.draft.OutputWrapper;
import dev.stoker.importer.draft.PodFields;
import dev.stoker.importer.operator.SparkOperator;
import dev.stoker.importer.source.SourceNode;
import dev.stoker.importer.source.Value;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** Converts a container, script, resource or suspend template to a step. */
record LeafTemplate(Placeholders scope, Fields step) {
    void convert(SourceNode template, boolean printsResult) {
        PodFields pod = new PodFields(step, scope::value);
        if (template.has("inputs", "artifacts")) {
            throw template.at("inputs", "artifacts")
                    .refuse(
                            "artifacts are not carried over",
                            "pass files through a volumeClaimTemplate, which becomes the workspace");
        } else if (template.at("daemon").isTrue()) {
            throw template.at("daemon")
                    .refuse("a daemon has no counterpart", "make it a sidecar of the steps that use it");
        } else if (template.has("suspend")) {
            suspend(template.at("suspend"));
            return;
        } else if (template.has("resource")) {
            resource(template.at("resource"));
        } else if (template.has("container") || template.has("script")) {
            container(template, pod, printsResult);
            placement(template, pod);
        } else {
            throw template.refuse(
                    "only container, script, resource, suspend, dag and steps templates can be carried over", null);
        }
        SourceNode deadline = template.at("activeDeadlineSeconds");
        step.set("timeout", deadline.exists() ? scope.value(deadline).plus("s") : pod.value(template.at("timeout")));
        retry(template.at("retryStrategy")
                .or(scope.argo().spec.at("templateDefaults", "retryStrategy"))
                .or(scope.argo().spec.at("retryStrategy")));
    }

    private void suspend(SourceNode suspend) {
        if (suspend.has("duration")) {
            String seconds = suspend.at("duration").text();
            try {
                step.set("image", "busybox:1.36")
                        .set(
                                "command",
                                List.of(
                                        "sleep",
                                        Durations.parse(seconds.matches("\\d+") ? seconds + "s" : seconds)
                                                .toSeconds()));
            } catch (BadValue e) {
                throw suspend.refuse(e.explained(), null);
            }
        } else {
            step.set("approval", "Go on?");
        }
    }

    private void resource(SourceNode resource) {
        SourceNode manifest = resource.at("manifest").embedded();
        if (!SparkOperator.reads(manifest)
                || manifest.has("spec", "schedule")
                || !resource.at("action").text().matches("create|apply")) {
            throw resource.refuse(
                    "of resource templates, only one that makes a SparkApplication can be carried over",
                    "run kubectl in a container step");
        }
        resource.ignore("successCondition", "failureCondition", "setOwnerReference");
        manifest.ignore("apiVersion", "kind");
        manifest.at("metadata").ignore("name", "generateName");
        SparkOperator.step(step, manifest.at("spec").required(), scope::value);
    }

    private void container(SourceNode template, PodFields pod, boolean printsResult) {
        SourceNode container = template.at("container").or(template.at("script"));
        container.ignore("name");
        pod.copy(container.at("image"), "image");
        pod.copy(container.at("imagePullPolicy"), "imagePullPolicy");
        pod.env(container.at("env"));
        pod.envFrom(container.at("envFrom"));
        pod.resources(container.at("resources"));
        pod.containerSecurity(container.at("securityContext"));
        if (container.has("workingDir")) {
            pod.main().set("workingDir", scope.value(container.at("workingDir")));
        }
        volumes(template, container, pod);
        command(template, container, printsResult);
    }

    private void volumes(SourceNode template, SourceNode container, PodFields pod) {
        Map<String, SourceNode> volumes = new HashMap<>(scope.argo().volumes);
        volumes.putAll(template.at("volumes").indexBy("name"));
        for (SourceNode mount : container.at("volumeMounts").list()) {
            String name = mount.at("name").text();
            if (scope.argo().claims.containsKey(name)) {
                pod.mountWorkspace(
                        scope.value(mount.at("mountPath")),
                        mount.has("subPath") ? Value.of(name + "/").plus(scope.value(mount.at("subPath"))) : name);
            } else {
                pod.mount(
                        mount,
                        Optional.ofNullable(volumes.get(name))
                                .orElseThrow(() -> mount.refuse("there is no volume " + Texts.quote(name), null)));
            }
        }
        for (SourceNode other : Stream.of("initContainers", "sidecars")
                .flatMap(field -> template.at(field).list().stream())
                .toList()) {
            if (other.has("mirrorVolumeMounts")
                    || !volumes.keySet()
                            .containsAll(
                                    other.at("volumeMounts").indexBy("name").keySet())) {
                throw other.refuse("a second container can mount only the workflow's volumes, by their names", null);
            }
            other.at("volumeMounts")
                    .indexBy("name")
                    .keySet()
                    .forEach(name -> pod.volume(requireNonNull(volumes.get(name))));
        }
        pod.patch("initContainers", template.at("initContainers"));
        pod.sidecars(template.at("sidecars"));
    }

    private void command(SourceNode template, SourceNode container, boolean printsResult) {
        OutputWrapper wrapper = new OutputWrapper(step);
        if (container.has("source")) {
            wrapper.source(scope.value(container.at("source")));
        }
        if (printsResult) {
            wrapper.printed("result");
        }
        template.at("outputs", "parameters").indexBy("name").forEach((name, output) -> {
            SourceNode fallback = output.at("valueFrom", "default");
            if (output.has("value")) {
                wrapper.output(
                        Draft.validName(name),
                        "''",
                        wrapper.variable("VALUE_" + name, scope.value(output.at("value"))));
            } else {
                wrapper.output(
                        Draft.validName(name),
                        wrapper.variable(
                                "FILE_" + name,
                                scope.value(output.at("valueFrom", "path").required())),
                        fallback.exists() ? wrapper.variable("DEFAULT_" + name, scope.value(fallback)) : null);
            }
        });
        wrapper.finish(
                container,
                container.at("command").list().stream().map(scope::value).toList(),
                container.at("args").list().stream().map(scope::value).toList());
    }

    private void placement(SourceNode template, PodFields pod) {
        SourceNode spec = scope.argo().spec;
        Function<String, SourceNode> inherited = field -> template.at(field).or(spec.at(field));
        pod.merge(inherited.apply("nodeSelector"), "nodeSelector");
        pod.tolerations(inherited.apply("tolerations"));
        pod.copy(inherited.apply("serviceAccountName"), "serviceAccount");
        pod.copy(inherited.apply("schedulerName"), "schedulerName");
        pod.copy(template.at("priorityClassName").or(spec.at("podPriorityClassName")), "priorityClass");
        pod.pullSecrets(spec.at("imagePullSecrets"));
        Stream.of("affinity", "securityContext", "hostAliases", "automountServiceAccountToken")
                .forEach(field -> pod.patch(field, inherited.apply(field)));
        for (String field : List.of("labels", "annotations")) {
            pod.merge(spec.at("podMetadata", field), field);
            pod.merge(template.at("metadata", field), field);
        }
    }

    /** Stoker resubmits after a disruption anyway, which is all that OnError asks for. */
    private void retry(SourceNode strategy) {
        if (!strategy.exists()) {
            return;
        }
        boolean ownFailures = strategy.at("retryPolicy").text("OnFailure").matches("Always|OnFailure");
        SourceNode limit = strategy.at("limit");
        if (!limit.exists()) {
            strategy.warn("retries without a limit are 100 attempts");
        }
        Object count = limit.peek().contains("{{")
                ? Value.untypedExpression("int(" + scope.value(limit).expression() + ") + 1")
                : (Object) (limit.integer(99) + 1);
        SourceNode delay = strategy.at("backoff", "duration");
        Fields retry = step.in("retry")
                .set(ownFailures ? "attempts" : "disruptions", count)
                .set("delay", delay(delay));
        retry.set("factor", strategy.has("backoff", "factor") ? scope.value(strategy.at("backoff", "factor")) : "1")
                .set("maxDelay", strategy.at("backoff", "cap").valueOrNull());
    }

    private Object delay(SourceNode duration) {
        if (!duration.exists()) {
            return "1s";
        }
        return duration.peek().matches("\\d+") ? duration.text() + "s" : scope.value(duration);
    }
}
