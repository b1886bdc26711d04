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
        Fields step = pod.step();
        for (SourceNode mount : settings.at("pvcMount").list()) {
            Value claim = mount.has("pvcNameParameter")
                    ? named(mount, "pvcName")
                    : mount.has("constant") ? mount.at("constant").value() : given(mount);
            mount.ignore("constant", "taskOutputParameter", "componentInputParameter");
            if (claim.toString().startsWith(Component.CLAIM)) {
                pod.mountWorkspace(mount.at("mountPath").value(), claim.toString());
            } else if (claim.typed().isEmpty() && dag.kubeflow().spec.mentions("argostub/createpvc")) {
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
        for (String kind : List.of("secret", "configMap")) {
            for (SourceNode volume : settings.at(kind + "AsVolume").list()) {
                step.add(
                        "volumes",
                        new Fields("mountPath", volume.at("mountPath").value())
                                .set(kind, named(volume, kind + "Name")));
            }
            for (SourceNode source : settings.at(kind + "AsEnv").list()) {
                Value name = named(source, kind + "Name");
                boolean optional = source.at("optional").isTrue();
                source.at("keyToEnv").by("envVar").forEach((variable, entry) -> {
                    Value key = entry.at(kind + "Key").value();
                    if (kind.equals("secret") && !optional) {
                        step.in("env").set(variable, new Fields("secret", name).set("key", key));
                    } else {
                        pod.main()
                                .add(
                                        "env",
                                        new Fields("name", variable)
                                                .set(
                                                        "valueFrom",
                                                        new Fields(
                                                                kind + "KeyRef",
                                                                new Fields("name", name)
                                                                        .set("key", key)
                                                                        .set("optional", optional))));
                    }
                });
            }
        }
        settings.at("fieldPathAsEnv")
                .list()
                .forEach(field -> pod.main()
                        .add(
                                "env",
                                new Fields("name", field.at("name").value())
                                        .set(
                                                "valueFrom",
                                                new Fields(
                                                        "fieldRef",
                                                        new Fields(
                                                                "fieldPath",
                                                                field.at("fieldPath")
                                                                        .value())))));
        for (SourceNode volume : settings.at("emptyDirMounts").list()) {
            Value name = volume.at("volumeName").value();
            step.in("pod", "spec")
                    .add(
                            "volumes",
                            new Fields("name", name)
                                    .set(
                                            "emptyDir",
                                            Maps.filterValues(
                                                    Map.of(
                                                            "medium",
                                                            volume.at("medium").text(""),
                                                            "sizeLimit",
                                                            volume.at("sizeLimit")
                                                                    .text("")),
                                                    text -> !text.isEmpty())));
            pod.main()
                    .add(
                            "volumeMounts",
                            new Fields("name", name)
                                    .set("mountPath", volume.at("mountPath").value()));
        }
        pod.merge(settings.at("nodeSelector", "labels"), "nodeSelector");
        settings.at("tolerations").list().stream()
                .filter(toleration -> !toleration.has("tolerationJson"))
                .forEach(toleration -> step.add("tolerations", toleration.whole()));
        settings.at("imagePullSecret")
                .list()
                .forEach(secret -> step.add("imagePullSecrets", named(secret, "secretName")));
        pod.copy(settings.at("imagePullPolicy"), "imagePullPolicy");
        Stream.of("labels", "annotations").forEach(field -> pod.merge(settings.at("podMetadata", field), field));
        step.set(
                "timeout",
                settings.has("activeDeadlineSeconds")
                        ? settings.at("activeDeadlineSeconds").integer(0) + "s"
                        : null);
    }

    /** Newer compilers write a name as a parameter too. */
    private Value named(SourceNode entry, String field) {
        if (!entry.has(field + "Parameter")) {
            return entry.at(field).value();
        }
        entry.ignore(field);
        return given(entry.at(field + "Parameter"));
    }

    private Value given(SourceNode parameter) {
        return dag.parameter(parameter, "STRING")
                .orElseThrow(() -> parameter.refuse(parameter.path() + " has no value", null));
    }
}
