package dev.stoker.definitions.model;

import dev.stoker.definitions.model.StepKind.Container;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The one place that tells a step's kind from its fields. The loader has checked that a step has only one kind. */
final class StepKinds {
    private StepKinds() {}

    /** The fields that decide the kind are literal, so they can be read before any expression is filled in. */
    static StepKind of(Map<String, Object> fields) {
        if (fields.containsKey("approval")) {
            return new StepKind.ApprovalGate();
        }
        if (fields.containsKey("wait")) {
            return new StepKind.WaitGate();
        }
        if (fields.get("pipeline") instanceof Map<?, ?> pipeline) {
            return new StepKind.PipelineCall(String.valueOf(pipeline.get("file")));
        }
        if (fields.get("spark") instanceof Map<?, ?> spark) {
            boolean hasEntryPoint =
                    spark.containsKey("main") || spark.containsKey("module") || spark.containsKey("sql");
            return spark((String) spark.get("session"), (String) spark.get("cluster"), hasEntryPoint);
        }
        return container(fields.containsKey("script"), fields.containsKey("command"));
    }

    static StepKind of(Task task) {
        if (task.approval() != null) {
            return new StepKind.ApprovalGate();
        }
        if (task.waitFor() != null) {
            return new StepKind.WaitGate();
        }
        if (task.pipeline() != null) {
            return new StepKind.PipelineCall(task.pipeline().file());
        }
        Spark spark = task.spark();
        if (spark != null) {
            return spark(spark.session(), spark.cluster(), spark.hasEntryPoint());
        }
        return container(task.script() != null, !task.command().isEmpty());
    }

    private static StepKind spark(@Nullable String session, @Nullable String cluster, boolean hasEntryPoint) {
        if (session != null) {
            SparkTarget.InSession target = new SparkTarget.InSession(session);
            return hasEntryPoint ? new StepKind.SparkJob(target) : new StepKind.SessionServer(target);
        }
        if (cluster != null) {
            SparkTarget.OnCluster target = new SparkTarget.OnCluster(cluster);
            return hasEntryPoint ? new StepKind.SparkJob(target) : new StepKind.ClusterHolder(target);
        }
        return new StepKind.SparkJob(new SparkTarget.OwnPods());
    }

    private static StepKind container(boolean hasScript, boolean hasCommand) {
        if (hasScript) {
            return new Container(Container.Entry.SCRIPT);
        }
        return new Container(hasCommand ? Container.Entry.COMMAND : Container.Entry.IMAGE_ENTRY_POINT);
    }
}
