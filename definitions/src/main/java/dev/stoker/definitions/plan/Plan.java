package dev.stoker.definitions.plan;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.expression.RunFacts;
import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.definitions.model.SparkTarget;
import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.run.Graph;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.value.Cpu;
import dev.stoker.definitions.value.NodeSize;
import dev.stoker.definitions.value.Size;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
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
     * @param warning why its executors could never start on that node
     */
    public record Planned(
            String name,
            boolean isFinally,
            List<String> needs,
            @Nullable Integer items,
            Map<String, Object> fields,
            List<Pods> pods,
            @Nullable NodeFit fit,
            @Nullable String warning) {}

    /** Pods of one size; {@code sum} shows how the memory of a Spark pod, or of one with helpers, adds up. */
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
        StepPlanner planner = new StepPlanner(
                facts.with(params), nodes, definition.workspace().orElse(null));
        List<Planned> steps = new ArrayList<>();
        definition
                .file("")
                .sessions()
                .forEach((key, step) ->
                        steps.add(planner.plan(SparkTarget.Shared.ofKey(key).stepName(), step, false)));
        for (Map<String, Step> section : List.of(pipeline.steps(), pipeline.finals())) {
            for (String name : Graph.of(section).order()) {
                steps.add(planner.plan(
                        name,
                        requireNonNull(section.get(name)),
                        pipeline.finals().containsKey(name)));
            }
        }
        Map<String, Object> settings = StepPlanner.fields(pipeline);
        settings.keySet().removeAll(List.of("name", "params", "sessions", "clusters", "steps", "finals"));

        long podCount = 0;
        long memoryBytes = 0;
        for (Planned step : steps) {
            for (Pods pods : step.pods()) {
                long count = (long) requireNonNullElse(step.items(), 1) * pods.count();
                podCount += count;
                memoryBytes += pods.memory() == null ? 0 : count * pods.memory().bytes();
            }
        }
        return new Plan(pipeline.name(), params, settings, steps, podCount, memoryBytes);
    }
}
