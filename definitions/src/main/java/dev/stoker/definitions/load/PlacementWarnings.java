package dev.stoker.definitions.load;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.PipelineFile;
import dev.stoker.definitions.model.SparkTarget;
import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.model.StepKind;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.model.Workspace;
import dev.stoker.definitions.run.ExecutorWorkspace;
import dev.stoker.definitions.schema.Binder;
import dev.stoker.definitions.yaml.Yaml;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Warns of pods that the run's workspace ties to one node, and that their selectors keep apart. */
record PlacementWarnings(Workspace workspace, Problems problems) {
    /** Only these are bound, since any other field may hold an expression that does not fit it until it is filled. */
    private static final Set<String> FIELDS =
            Set.of("nodeSelector", "pod", "spark", "session", "conf", "driver", "executors", "workspace");

    private static final Set<String> NESTED = Set.of("spark", "driver", "executors");

    void check(PipelineFile file, Yaml.Mapping root) {
        file.sessions().values().forEach(step -> {
            if (step.kind() instanceof StepKind.SessionServer server) {
                checkExecutors(
                        step, root.mapping("sessions").key(server.session().name()));
            }
        });
        file.pipeline().allSteps().forEach((name, step) -> {
            Yaml at = root.mapping(file.pipeline().finals().containsKey(name) ? "finally" : "steps")
                    .key(name);
            if (step.kind() instanceof StepKind.SparkJob job) {
                if (job.target() instanceof SparkTarget.OwnPods) {
                    checkExecutors(step, at);
                } else if (job.target() instanceof SparkTarget.InSession session) {
                    Optional.ofNullable(file.sessions().get(session.key()))
                            .ifPresent(server -> checkInSession(step, server, at));
                }
            }
        });
    }

    private void checkExecutors(Step step, Yaml at) {
        ExecutorWorkspace executors = placementOf(step).orElse(null);
        String label = executors == null
                ? null
                : executors.conflictWith(executors.task()).orElse(null);
        if (executors == null || label == null) {
            return;
        }
        String why =
                "a ReadWriteOnce workspace is on the driver's node, and the executors' nodeSelector asks for another "
                        + Texts.quote(label);
        if (executors.mounted()) {
            at.warn(problems, "on Kubernetes no executor can ever start: " + why, ExecutorWorkspace.REMEDY);
        } else if (executors.task().requireSpark().executors().workspace() == null) {
            at.warn(
                    problems,
                    "on Kubernetes the executors run without the workspace: " + why,
                    ExecutorWorkspace.REMEDY);
        }
    }

    private void checkInSession(Step step, Step server, Yaml at) {
        placementOf(server)
                .flatMap(session -> placementOf(step).flatMap(own -> session.conflictWith(own.task())))
                .ifPresent(label -> at.warn(
                        problems,
                        "on Kubernetes this step can never start: a ReadWriteOnce workspace is on the node of its session's"
                                + " driver, and its nodeSelector asks for another " + Texts.quote(label),
                        "give it the driver's nodeSelector, or set workspace.accessMode: ReadWriteMany"));
    }

    /** Empty if the placement depends on something that only a run knows. */
    private Optional<ExecutorWorkspace> placementOf(Step step) {
        try {
            Task task = Binder.bind(placementFields(step.task()), Task.class);
            return Optional.of(new ExecutorWorkspace(workspace, task, ExecutorWorkspace.isNamedIn(step.task())));
        } catch (BadValue e) {
            return Optional.empty();
        }
    }

    private static Map<Object, Object> placementFields(Map<?, ?> fields) {
        Map<Object, Object> kept = new LinkedHashMap<>();
        fields.forEach((name, value) -> {
            if (FIELDS.contains(name)) {
                kept.put(
                        name,
                        NESTED.contains(name) && value instanceof Map<?, ?> inner ? placementFields(inner) : value);
            }
        });
        return kept;
    }
}
