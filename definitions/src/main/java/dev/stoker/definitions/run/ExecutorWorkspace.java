package dev.stoker.definitions.run;

import dev.stoker.definitions.Json;
import dev.stoker.definitions.model.StepKind;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.model.Workspace;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * Decides whether a Spark application's executors mount the run's workspace. A jar or an image can use it with no sign
 * in the pipeline, so unless the step says, they go without it only where they could never have started with it.
 *
 * @param named whether the step's fields name the workspace
 */
public record ExecutorWorkspace(Workspace workspace, Task task, boolean named) {
    /** The two ways to let executors leave their driver's node. */
    public static final String REMEDY =
            "set spark.executors.workspace: false if they do not use it, or else workspace.accessMode: ReadWriteMany";

    /** For a task that has all of its fields. */
    public static ExecutorWorkspace of(Workspace workspace, Task task) {
        return new ExecutorWorkspace(workspace, task, isNamedIn(task));
    }

    public static boolean isNamedIn(Object fields) {
        return Json.write(fields).toLowerCase(Locale.ROOT).contains("workspace");
    }

    public boolean mounted() {
        Boolean asked = task.requireSpark().executors().workspace();
        if (asked != null) {
            return asked;
        }
        // A session's task does not show what its steps use.
        return named
                || task.kind() instanceof StepKind.SessionServer
                || conflictWith(task).isEmpty();
    }

    public boolean tiesToDriver() {
        return workspace.onOneNode() && mounted();
    }

    /**
     * A node label on which the driver differs from a pod that would have to share its node. That is an executor if
     * {@code other} is this task, and otherwise a step of this session.
     */
    public Optional<String> conflictWith(Task other) {
        if (!workspace.onOneNode() || mayOverrideSelector(task) || mayOverrideSelector(other)) {
            return Optional.empty();
        }
        Map<String, String> ofDriver = new TreeMap<>(task.nodeSelector());
        ofDriver.putAll(task.requireSpark().driver().nodeSelector());
        return other.executorNodes().entrySet().stream()
                .filter(label -> differ(label.getValue(), ofDriver.getOrDefault(label.getKey(), label.getValue())))
                .map(Map.Entry::getKey)
                .findFirst();
    }

    /** An expression that is not yet filled may give either value. */
    private static boolean differ(String one, String other) {
        return !one.equals(other) && !(one + other).contains("${{");
    }

    private static boolean mayOverrideSelector(Task task) {
        return (task.pod() != null && task.pod().spec().containsKey("nodeSelector"))
                || task.requireSpark().conf().keySet().stream().anyMatch(key -> key.contains(".node.selector."));
    }
}
