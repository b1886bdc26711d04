package dev.stoker.importer.draft;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.value.Size;
import dev.stoker.importer.source.SourceNode;
import dev.stoker.importer.source.Value;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Puts Kubernetes' own fields in a step: as the language's, where it has them, and else in the {@code pod} patch.
 *
 * @param values reads a value, with its format's placeholders filled
 */
public record PodFields(Fields step, Function<SourceNode, Value> values) {
    public @Nullable Value value(SourceNode node) {
        return node.exists() ? values.apply(node) : null;
    }

    public void copy(SourceNode from, String... field) {
        step.in(Arrays.copyOf(field, field.length - 1)).set(field[field.length - 1], from.toPlain(values));
    }

    public void merge(SourceNode map, String... field) {
        map.entries().forEach((key, entry) -> step.in(field).set(key, values.apply(entry)));
    }

    public void patch(String field, SourceNode from) {
        copy(from, "pod", "spec", field);
    }

    /** The patch's entry for the step's own container. */
    public Fields main() {
        Fields spec = step.in("pod", "spec");
        if (!spec.has("containers")) {
            spec.add("containers", new Fields("name", "main"));
        }
        return (Fields) ((List<?>) requireNonNull(spec.get("containers"))).get(0);
    }

    public void sidecars(SourceNode list) {
        for (SourceNode sidecar : list.list()) {
            main();
            step.in("pod", "spec").add("containers", sidecar.toPlain(values));
        }
    }

    /** Settings that Stoker gives every pod anyway are left out of the patch. */
    public void containerSecurity(SourceNode context) {
        Map<String, String> builtIn =
                Map.of("allowPrivilegeEscalation", "false", "seccompProfile", "{\"type\": \"RuntimeDefault\"}");
        boolean spark = step.has("spark");
        context.entries().forEach((field, setting) -> {
            String json = setting.json();
            if (field.equals("runAsUser")) {
                step.set(field, spark && json.equals("185") ? null : value(setting));
            } else if (!json.equals(builtIn.get(field))
                    && !(spark
                            && List.of("runAsNonRoot true", "runAsGroup 185", "capabilities {\"drop\": [\"ALL\"]}")
                                    .contains(field + " " + json))) {
                main().in("securityContext").set(field, setting.toPlain(values));
            }
        });
    }

    public void env(SourceNode list) {
        for (SourceNode variable : list.list()) {
            SourceNode secret = variable.at("valueFrom", "secretKeyRef");
            if (!variable.has("valueFrom")) {
                step.in("env")
                        .set(
                                variable.at("name").text(),
                                variable.has("value")
                                        ? expanded(step, variable, values.apply(variable.at("value")))
                                        : "");
            } else if (secret.exists() && !secret.at("optional").isTrue()) {
                step.in("env")
                        .set(
                                variable.at("name").text(),
                                new Fields("secret", value(secret.at("name"))).set("key", value(secret.at("key"))));
            } else {
                main().add("env", variable.toPlain(values));
            }
        }
    }

    /** Fills {@code $(NAME)} from the step's variables, as Kubernetes would and Stoker does not. */
    static Value expanded(Fields step, SourceNode place, Value text) {
        return text.replace(Pattern.compile("\\$(\\$?)\\(([\\w.-]+)\\)"), match -> {
            Object variable = step.in("env").get(match.group(2));
            if (!match.group(1).isEmpty()) {
                return Value.of(match.group().substring(1));
            } else if (variable instanceof Value value) {
                return value;
            } else if (variable instanceof Fields) {
                throw place.refuse(
                        match.group() + " comes from a Secret, and is not expanded", "read the variable in a script");
            } else if (step.has("pod") && match.group(2).matches("[A-Z0-9_]+")) {
                place.warn(match.group() + " is left as typed; if it is a variable, read it in a script");
            }
            return Value.of(match.group());
        });
    }

    public void envFrom(SourceNode list) {
        list.list().forEach(source -> main().add("envFrom", source.toPlain(values)));
    }

    /** A step's memory request equals its limit, so the limit is used where the two differ. */
    public void resources(SourceNode resources) {
        SourceNode requests = resources.at("requests");
        SourceNode limits = resources.at("limits");
        step.in("resources")
                .set("cpu", value(requests.at("cpu")))
                .set("cpuLimit", value(limits.at("cpu")))
                .set("memory", size(limits.at("memory"), requests.at("memory")))
                .set("ephemeralStorage", size(limits.at("ephemeral-storage"), requests.at("ephemeral-storage")))
                .set("gpu", size(limits.at("nvidia.com/gpu"), requests.at("nvidia.com/gpu")));
    }

    public @Nullable Object size(SourceNode limit, SourceNode request) {
        if (limit.sameAs(request)) {
            request.ignore();
        } else if (limit.exists()) {
            request.drop("a step asks for as much as its limit");
        }
        SourceNode size = limit.or(request);
        return size.peek().matches("\\d{4,18}") ? new Size(Long.parseLong(size.text())) : value(size);
    }

    public void tolerations(SourceNode list, String... place) {
        list.list().forEach(toleration -> step.in(place).add("tolerations", toleration.toPlain(values)));
    }

    public void pullSecrets(SourceNode list) {
        list.list()
                .forEach(
                        secret -> step.add("imagePullSecrets", value(secret.isMapping() ? secret.at("name") : secret)));
    }

    public void mount(SourceNode mount, SourceNode volume) {
        SourceNode claim = volume.at("persistentVolumeClaim");
        Fields simple = new Fields("mountPath", value(mount.at("mountPath")));
        if (claim.exists()) {
            simple.set("claim", value(claim.at("claimName")));
        } else if (volume.at("configMap").entries().keySet().equals(Set.of("name"))) {
            simple.set("configMap", value(volume.at("configMap", "name")));
        } else if (volume.at("secret").entries().keySet().equals(Set.of("secretName"))) {
            simple.set("secret", value(volume.at("secret", "secretName")));
        } else {
            volume(volume);
            main().add("volumeMounts", mount.toPlain(values));
            return;
        }
        mount.ignore("name");
        // Both are read, so that neither is reported as not carried over.
        boolean mountReadOnly = mount.at("readOnly").isTrue();
        boolean claimReadOnly = claim.at("readOnly").isTrue();
        step.add(
                "volumes",
                simple.set("subPath", value(mount.at("subPath"))).setFlag("readOnly", mountReadOnly || claimReadOnly));
    }

    /** For a container that the patch adds, which mounts volumes by their names. */
    public void volume(SourceNode volume) {
        step.in("pod", "spec").add("volumes", volume.toPlain(values));
        if (volume.has("hostPath")) {
            volume.warn("a worker refuses a host path unless its policy's hostPaths allows it");
        }
    }

    /** Shows a folder of the run's workspace at another path. A local run cannot. */
    public void mountWorkspace(Value path, Object folder) {
        main().add(
                        "volumeMounts",
                        new Fields("name", "stoker-workspace")
                                .set("mountPath", path)
                                .set("subPath", folder));
    }
}
