package dev.stoker.importer.kubeflow;

import com.google.common.collect.Maps;
import dev.stoker.importer.draft.Fields;
import dev.stoker.importer.draft.PodFields;
import dev.stoker.importer.source.SourceNode;
import dev.stoker.importer.source.Value;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A task's entry in the Kubernetes platform section. */
record Platform(Dag dag, PodFields pod) {
    void convert(SourceNode settings) {
        claims(settings);
        secretsAndConfigMaps(settings);
        fieldPaths(settings);
        emptyDirs(settings);
        podSettings(settings);
    }

    private Value claimName(SourceNode mount) {
        if (mount.has("pvcNameParameter")) {
            return nameOrParameter(mount, "pvcName");
        }
        return mount.has("constant") ? mount.at("constant").value() : requireParameter(mount);
    }

    private void claims(SourceNode settings) {
        Fields step = pod.step();
        for (SourceNode mount : settings.at("pvcMount").list()) {
            Value claim = claimName(mount);
            mount.ignore("constant", "taskOutputParameter", "componentInputParameter");
            if (claim.toString().startsWith(Component.CLAIM)) {
                pod.mountWorkspace(mount.at("mountPath").value(), claim.toString());
            } else if (claim.asLiteral().isEmpty() && dag.kubeflow().spec.mentions("argostub/createpvc")) {
                throw mount.refuse(
                        "a claim that a task makes cannot be mounted inside a condition or loop",
                        "make the claim beforehand, and name it");
            } else {
                step.add(
                        "volumes",
                        new Fields("mountPath", mount.at("mountPath").value())
                                .set("claim", claim)
                                .set("subPath", mount.at("subPath").valueOrNull()));
            }
        }
    }

    private void secretsAndConfigMaps(SourceNode settings) {
        Fields step = pod.step();
        for (String kind : List.of("secret", "configMap")) {
            for (SourceNode volume : settings.at(kind + "AsVolume").list()) {
                step.add(
                        "volumes",
                        new Fields("mountPath", volume.at("mountPath").value())
                                .set(kind, nameOrParameter(volume, kind + "Name")));
            }
            for (SourceNode source : settings.at(kind + "AsEnv").list()) {
                Value name = nameOrParameter(source, kind + "Name");
                boolean optional = source.at("optional").isTrue();
                source.at("keyToEnv").indexBy("envVar").forEach((variable, entry) -> {
                    Value key = entry.at(kind + "Key").value();
                    if (kind.equals("secret") && !optional) {
                        step.in("env").set(variable, new Fields("secret", name).set("key", key));
                    } else {
                        addEnvFrom(
                                variable,
                                kind + "KeyRef",
                                new Fields("name", name).set("key", key).set("optional", optional));
                    }
                });
            }
        }
    }

    private void fieldPaths(SourceNode settings) {
        for (SourceNode field : settings.at("fieldPathAsEnv").list()) {
            addEnvFrom(
                    field.at("name").value(),
                    "fieldRef",
                    new Fields("fieldPath", field.at("fieldPath").value()));
        }
    }

    private void addEnvFrom(Object name, String referenceKind, Fields reference) {
        pod.main().add("env", new Fields("name", name).set("valueFrom", new Fields(referenceKind, reference)));
    }

    private void emptyDirs(SourceNode settings) {
        for (SourceNode volume : settings.at("emptyDirMounts").list()) {
            Value name = volume.at("volumeName").value();
            Map<String, String> emptyDir = Map.of(
                    "medium",
                    volume.at("medium").text(""),
                    "sizeLimit",
                    volume.at("sizeLimit").text(""));
            Fields spec =
                    new Fields("name", name).set("emptyDir", Maps.filterValues(emptyDir, text -> !text.isEmpty()));
            pod.step().in("pod", "spec").add("volumes", spec);
            pod.main()
                    .add(
                            "volumeMounts",
                            new Fields("name", name)
                                    .set("mountPath", volume.at("mountPath").value()));
        }
    }

    private void podSettings(SourceNode settings) {
        Fields step = pod.step();
        pod.merge(settings.at("nodeSelector", "labels"), "nodeSelector");
        settings.at("tolerations").list().stream()
                .filter(toleration -> !toleration.has("tolerationJson"))
                .forEach(toleration -> step.add("tolerations", toleration.toPlain()));
        settings.at("imagePullSecret")
                .list()
                .forEach(secret -> step.add("imagePullSecrets", nameOrParameter(secret, "secretName")));
        pod.copy(settings.at("imagePullPolicy"), "imagePullPolicy");
        Stream.of("labels", "annotations").forEach(field -> pod.merge(settings.at("podMetadata", field), field));
        step.set(
                "timeout",
                settings.has("activeDeadlineSeconds")
                        ? settings.at("activeDeadlineSeconds").integer(0) + "s"
                        : null);
    }

    /** Newer compilers write a name as a parameter too. */
    private Value nameOrParameter(SourceNode entry, String field) {
        if (!entry.has(field + "Parameter")) {
            return entry.at(field).value();
        }
        entry.ignore(field);
        return requireParameter(entry.at(field + "Parameter"));
    }

    private Value requireParameter(SourceNode parameter) {
        return dag.parameter(parameter, "STRING")
                .orElseThrow(() -> parameter.refuse(parameter.path() + " has no value", null));
    }
}
