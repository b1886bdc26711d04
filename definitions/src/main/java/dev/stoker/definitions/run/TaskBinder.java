package dev.stoker.definitions.run;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.expression.Template;
import dev.stoker.definitions.expression.Variables;
import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.model.Spark;
import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.schema.Binder;
import java.util.LinkedHashMap;
import java.util.Map;

/** Turns a definition's steps into tasks by filling in their expressions. */
public final class TaskBinder {
    private final boolean asSparkUser;

    public TaskBinder(Definition definition) {
        // A root container would leave folders in the workspace that Spark's user cannot write to.
        this.asSparkUser = definition.workspace().isPresent() && definition.usesSpark();
    }

    /** Fills a step's expressions, or throws {@link BadValue}. */
    public Task fill(Step step, Variables variables) {
        Map<String, Object> fields = new LinkedHashMap<>(step.task());
        if (asSparkUser) {
            fields.putIfAbsent("runAsUser", String.valueOf(Spark.USER));
        }
        Map<?, ?> filled = (Map<?, ?>) Template.fill(fields, variables, false);
        Task task = Binder.bind(filled, Task.class);
        if (task.kind().usesSpark()) {
            Spark spark = task.requireSpark();
            if (spark.s3() != null) {
                task = Binder.bind(S3Access.expand(filled, task, spark.s3()), Task.class);
            }
            // These throw if a size is invalid, so that the step fails before it is submitted.
            SparkSizing.of(spark, Role.DRIVER, Map.of());
            SparkSizing.of(spark, Role.EXECUTOR, Map.of());
            SparkSizing.executorCount(spark);
        }
        return task;
    }
}
