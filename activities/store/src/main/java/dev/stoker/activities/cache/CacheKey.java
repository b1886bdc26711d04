package dev.stoker.activities.cache;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Task;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.RunRef;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** A hash of what a step is given. Placement, retries and container sizes do not change a result, so they are left out. */
final class CacheKey {
    private CacheKey() {}

    static String of(AttemptSpec spec) {
        Task task = spec.task();
        RunRef run = spec.ref().run();
        List<@Nullable Object> inputs = new ArrayList<>(Arrays.asList(
                run.pipeline(),
                run.on(),
                run.namespace(),
                // The name includes fan-out indexes, since the step finds this name in STOKER_STEP.
                spec.ref().step(),
                requireNonNull(task.cache()).key(),
                task.image(),
                task.command(),
                task.args(),
                task.script(),
                new TreeMap<>(task.env()),
                task.spark(),
                task.volumes(),
                task.pod(),
                new TreeMap<>(spec.files()),
                spec.wanted(),
                spec.session() == null ? null : spec.session().fingerprint()));
        // This is added only if it is not empty, so that the keys of existing entries stay valid.
        Map<String, @Nullable Object> ofPod = run.on().equals(RunOptions.LOCAL) ? Map.of() : visibleInPod(task);
        if (!ofPod.isEmpty()) {
            inputs.add(ofPod);
        }
        if (spec.usesArtifacts()) {
            Map<String, String> digests = new TreeMap<>();
            spec.inputs().artifacts().forEach((path, artifact) -> digests.put(path, artifact.sha256()));
            inputs.add(List.of(
                    new TreeSet<>(spec.artifacts()), digests, spec.inputs().folders()));
        }
        return Texts.hash(Json.write(inputs), 40);
    }

    /** Who the step runs as, and what a patch shows it of its own pod through the downward API. */
    private static Map<String, @Nullable Object> visibleInPod(Task task) {
        Map<String, @Nullable Object> visible = new TreeMap<>();
        visible.put("serviceAccount", task.serviceAccount());
        visible.put("runAsUser", task.runAsUser());
        String patches = Json.write(Arrays.asList(task.pod(), task.spark()));
        visible.put("labels", patches.contains("metadata.labels") ? new TreeMap<>(task.labels()) : null);
        visible.put("annotations", patches.contains("metadata.annotations") ? new TreeMap<>(task.annotations()) : null);
        visible.put("resources", patches.contains("resourceFieldRef") ? task.resources() : null);
        visible.values().removeIf(Objects::isNull);
        return visible;
    }
}
