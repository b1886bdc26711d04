package dev.stoker.definitions.plan;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.expression.Items;
import dev.stoker.definitions.expression.RunFacts;
import dev.stoker.definitions.expression.Template;
import dev.stoker.definitions.expression.Variables;
import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.model.ForEach;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.definitions.model.Session;
import dev.stoker.definitions.model.Spark;
import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.run.Graph;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.run.SparkSizing;
import dev.stoker.definitions.schema.Binder;
import dev.stoker.definitions.value.Cpu;
import dev.stoker.definitions.value.NodeSize;
import dev.stoker.definitions.value.Size;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A pipeline with its parameters filled in, and its steps in an order in which they could run.
 *
 * @param settings the pipeline's own fields
 * @param memoryBytes what the pods of every step and known item ask for in all
 */
public record Plan(
        String pipeline,
        Map<String, Object> params,
        Map<String, Object> settings,
        List<Planned> steps,
        long pods,
        long memoryBytes) {
    /**
     * A step.
     *
     * @param items how many its {@code forEach} has, if that is known
     * @param fields its fields, with the expressions that can be filled now
     * @param pods its pods; for a fan-out, the first item's
     * @param fit how its executors fill the node that was asked about
     */
    public record Planned(
            String name,
            boolean isFinally,
            List<String> needs,
            @Nullable Integer items,
            Map<String, Object> fields,
            List<Pods> pods,
            @Nullable NodeFit fit) {}

    /** Pods of one size; {@code sum} shows how a Spark pod's memory adds up. */
    public record Pods(
            Role role,
            int count,
            @Nullable Cpu cpu,
            @Nullable Size memory,
            @Nullable String sum) {}

    /** What is free on the nodes that have these labels, if that is known. */
    public interface Nodes {
        Optional<NodeSize> matching(Map<String, String> labels);
    }

    public static Plan of(Definition definition, Map<String, Object> params, RunFacts facts, Nodes nodes) {
        Pipeline pipeline = definition.pipeline();
        List<Planned> steps = new ArrayList<>();
        definition
                .file("")
                .sessions()
                .forEach((name, session) ->
                        steps.add(step(Session.fullName(name), session, false, facts.with(params), nodes)));

        for (Map<String, Step> section : List.of(pipeline.steps(), pipeline.finals())) {
            Graph.of(section)
                    .order()
                    .forEach(name -> steps.add(step(
                            name,
                            requireNonNull(section.get(name)),
                            pipeline.finals().containsKey(name),
                            facts.with(params),
                            nodes)));
        }
        Map<String, Object> settings = fields(pipeline);
        settings.keySet().removeAll(List.of("name", "params", "sessions", "clusters", "steps", "finals"));
        ToLongFunction<ToLongFunction<Pods>> total = each -> steps.stream()
                .mapToLong(step -> requireNonNullElse(step.items(), 1)
                        * step.pods().stream()
                                .mapToLong(pods -> pods.count() * each.applyAsLong(pods))
                                .sum())
                .sum();
        return new Plan(
                pipeline.name(),
                params,
                settings,
                steps,
                total.applyAsLong(pods -> 1),
                total.applyAsLong(
                        pods -> pods.memory() == null ? 0 : pods.memory().bytes()));
    }

    private static Planned step(String name, Step step, boolean isFinally, Variables variables, Nodes nodes) {
        ForEach forEach = step.forEach();
        Optional<List<Object>> items = forEach == null ? Optional.empty() : known(() -> Items.of(forEach, variables));
        Map<String, Object> fields = fields(step);
        fields.keySet().removeAll(List.of("needs", "task"));
        Stream.ofNullable(fields.remove("condition")).forEach(condition -> fields.put("if", condition));
        step.task().forEach((field, value) -> fields.put(field, filled(value, variables)));
        Variables withItem = withItem(
                variables, items.flatMap(all -> all.stream().findFirst()).orElse(null));
        // Only the sizes matter here, so a field that waits for another step's output must not hide them.
        Map<String, Object> sized = new LinkedHashMap<>();
        Stream.of("spark", "resources", "nodeSelector")
                .filter(step.task()::containsKey)
                .forEach(field ->
                        sized.put(field, filled(requireNonNull(step.task().get(field)), withItem)));
        boolean onCluster = step.task().get("spark") instanceof Map<?, ?> spark && spark.containsKey("cluster");
        boolean hasPods = !onCluster
                && !step.task().containsKey("approval")
                && !step.task().containsKey("pipeline");
        Optional<Task> task = hasPods ? known(() -> Binder.bind(sized, Task.class)) : Optional.empty();
        NodeSize node = task.filter(
                        bound -> bound.spark() != null && !bound.spark().runsInSession())
                .flatMap(bound -> Optional.ofNullable(
                                requireNonNull(bound.spark()).executors().node())
                        .or(() -> nodes.matching(bound.executorNodes())))
                .orElse(null);
        task = task.map(bound -> node != null && bound.needsNode() ? bound.onNode(node) : bound);
        List<Pods> pods = task.flatMap(bound -> known(() -> pods(bound))).orElse(List.of());
        NodeFit fit = node == null || pods.size() < 2
                ? null
                : NodeFit.of(requireNonNull(task.orElseThrow().spark()), node);
        return new Planned(name, isFinally, step.needs(), items.map(List::size).orElse(null), fields, pods, fit);
    }

    private static List<Pods> pods(Task task) {
        Spark spark = task.spark();
        if (spark == null || spark.runsInSession()) {
            return List.of(new Pods(Role.STEP, 1, task.containerCpu(), task.containerMemory(), null));
        }
        int executors = requireNonNullElse(spark.executors().max(), SparkSizing.executorCount(spark));
        return Stream.of(Role.DRIVER, Role.EXECUTOR)
                .map(role -> {
                    if (role == Role.EXECUTOR && task.needsNode()) {
                        return new Pods(role, executors, null, null, "a share of a node, whose size is not known");
                    }
                    SparkSizing size = SparkSizing.of(spark, role, Map.of());
                    String sum = size.heap() + " heap + " + size.overhead() + " overhead"
                            + (size.extra().bytes() == 0 ? "" : " + " + size.extra() + " off-heap and PySpark");
                    return new Pods(role, role == Role.DRIVER ? 1 : executors, size.cpu(), size.memory(), sum);
                })
                .toList();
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

    private static Map<String, Object> fields(Object record) {
        Map<String, Object> fields = new LinkedHashMap<>();
        Map<?, ?> converted = Json.mapper().convertValue(record, Map.class);
        converted.forEach((key, value) -> fields.put(key.toString(), value));
        fields.values().removeIf(Boolean.FALSE::equals);
        return fields;
    }

    private static <T> Optional<T> known(Supplier<T> value) {
        try {
            return Optional.of(value.get());
        } catch (BadValue e) {
            return Optional.empty();
        }
    }
}
