package dev.stoker.definitions.plan;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.expression.Items;
import dev.stoker.definitions.expression.Template;
import dev.stoker.definitions.expression.Variables;
import dev.stoker.definitions.model.Spark;
import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.model.StepKind;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.model.Workspace;
import dev.stoker.definitions.plan.Plan.Planned;
import dev.stoker.definitions.plan.Plan.Pods;
import dev.stoker.definitions.run.ExecutorWorkspace;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.run.SparkSizing;
import dev.stoker.definitions.schema.Binder;
import dev.stoker.definitions.value.NodeSize;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Works out one step's fields and pods from the variables that are known before a run. */
record StepPlanner(
        Variables variables, Plan.Nodes nodes, @Nullable Workspace workspace) {
    Planned plan(String name, Step step, boolean isFinally) {
        Optional<List<Object>> items =
                Optional.ofNullable(step.forEach()).flatMap(forEach -> known(() -> Items.of(forEach, variables)));
        Object firstItem = items.flatMap(all -> all.stream().findFirst()).orElse(null);
        Sizes sizes = sizes(step, withItem(variables, firstItem));
        return new Planned(
                name,
                isFinally,
                step.needs(),
                items.map(List::size).orElse(null),
                filledFields(step),
                sizes.pods().stream()
                        .map(pods -> HelperMemory.addedTo(pods, step))
                        .toList(),
                sizes.fit(),
                sizes.warning());
    }

    private record Sizes(
            List<Pods> pods,
            @Nullable NodeFit fit,
            @Nullable String warning) {
        static final Sizes NONE = new Sizes(List.of(), null, null);
    }

    private Map<String, Object> filledFields(Step step) {
        Map<String, Object> fields = fields(step);
        fields.keySet().removeAll(List.of("needs", "task"));
        Object condition = fields.remove("condition");
        if (condition != null) {
            fields.put("if", condition);
        }
        step.task().forEach((field, value) -> fields.put(field, filled(value, variables)));
        return fields;
    }

    private Sizes sizes(Step step, Variables itemVariables) {
        // Only these fields are bound, so that another field which reads a step's output cannot hide the sizes.
        Map<String, Object> fields = new LinkedHashMap<>();
        for (String field : List.of("spark", "resources", "nodeSelector")) {
            Object value = step.task().get(field);
            if (value != null) {
                fields.put(field, filled(value, itemVariables));
            }
        }
        Optional<Task> task = known(() -> Binder.bind(fields, Task.class));
        return task.map(bound -> sizes(step, bound)).orElse(Sizes.NONE);
    }

    private Sizes sizes(Step step, Task task) {
        StepKind kind = step.kind();
        return switch (kind.tag()) {
            case CONTAINER -> onePod(task);
            case SPARK_JOB ->
                switch (((StepKind.SparkJob) kind).target().tag()) {
                    case OWN_PODS -> sparkApplication(step, task);
                    case SESSION -> onePod(task);
                    case CLUSTER -> Sizes.NONE;
                };
            case SESSION_SERVER -> sparkApplication(step, task);
            case CLUSTER_HOLDER, APPROVAL, WAIT, SUB_PIPELINE -> Sizes.NONE;
        };
    }

    private static Sizes onePod(Task task) {
        return new Sizes(
                List.of(new Pods(Role.STEP, 1, task.containerCpu(), task.containerMemory(), null)), null, null);
    }

    private Sizes sparkApplication(Step step, Task task) {
        NodeSize node = Optional.ofNullable(task.requireSpark().executors().node())
                .or(() -> nodes.matching(task.executorNodes()))
                .orElse(null);
        Task sized = node != null && task.needsNode() ? task.onNode(node) : task;
        List<Pods> pods = known(() -> List.of(sparkPods(sized, Role.DRIVER), sparkPods(sized, Role.EXECUTOR)))
                .orElse(List.of());
        if (node == null || pods.isEmpty()) {
            return new Sizes(pods, null, null);
        }
        boolean tied = workspace != null
                && new ExecutorWorkspace(workspace, task, ExecutorWorkspace.isNamedIn(step.task())).tiesToDriver();
        Spark spark = sized.requireSpark();
        return new Sizes(pods, NodeFit.of(spark, node), tied ? noRoomBesideDriver(spark, node) : null);
    }

    private static @Nullable String noRoomBesideDriver(Spark spark, NodeSize node) {
        SparkSizing driver = SparkSizing.of(spark, Role.DRIVER, Map.of());
        SparkSizing executor = SparkSizing.of(spark, Role.EXECUTOR, Map.of());
        if (driver.cpu().millis() + executor.cpu().millis() <= node.cpu().millis()
                && driver.memory().bytes() + executor.memory().bytes()
                        <= node.memory().bytes()) {
            return null;
        }
        return "the ReadWriteOnce workspace ties the executors to the driver's node, and on a node of " + node
                + " none fits beside the driver; " + ExecutorWorkspace.REMEDY;
    }

    private static Pods sparkPods(Task task, Role role) {
        Spark spark = task.requireSpark();
        int count =
                role == Role.DRIVER ? 1 : requireNonNullElse(spark.executors().max(), SparkSizing.executorCount(spark));
        if (role == Role.EXECUTOR && task.needsNode()) {
            return new Pods(role, count, null, null, "a share of a node, whose size is not known");
        }
        SparkSizing size = SparkSizing.of(spark, role, Map.of());
        String sum = size.heap() + " heap + " + size.overhead() + " overhead";
        if (size.extra().bytes() != 0) {
            sum += " + " + size.extra() + " off-heap and PySpark";
        }
        return new Pods(role, count, size.cpu(), size.memory(), sum);
    }

    private static Object filled(Object value, Variables variables) {
        if (value instanceof Map<?, ?> map) {
            Map<Object, Object> filled = new LinkedHashMap<>();
            map.forEach((key, inner) -> filled.put(key, filled(inner, variables)));
            return filled;
        }
        return value instanceof List<?> list
                ? list.stream().map(inner -> filled(inner, variables)).toList()
                : known(() -> Template.fill(value, variables, false)).orElse(value);
    }

    private static Variables withItem(Variables variables, @Nullable Object item) {
        return new Variables() {
            @Override
            public @Nullable Object variable(String name) {
                return name.equals("item") ? item : variables.variable(name);
            }

            @Override
            public Map<String, Object> step(String name) {
                return variables.step(name);
            }
        };
    }

    /** A record's JSON fields, without those that are false. */
    static Map<String, Object> fields(Object record) {
        Map<String, Object> fields = new LinkedHashMap<>();
        Map<?, ?> converted = Json.mapper().convertValue(record, Map.class);
        converted.forEach((key, value) -> fields.put(key.toString(), value));
        fields.values().removeIf(Boolean.FALSE::equals);
        return fields;
    }

    /** Empty if the value depends on something that only a run knows. */
    private static <T> Optional<T> known(Supplier<T> value) {
        try {
            return Optional.of(value.get());
        } catch (BadValue e) {
            return Optional.empty();
        }
    }
}
