package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Graph;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.engine.state.StepRecord;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One pipeline in the run's tree: the run's own, or a sub-pipeline. */
final class Scope {
    final String path;
    final Definition.Unit unit;
    final Pipeline pipeline;
    final Graph graph;
    final Map<String, Object> params;
    /** The owner's record, or the run's. */
    final StepRecord record;

    final @Nullable StepNode owner;
    /** The steps, then the {@code finally} steps, by their own names. */
    final Map<String, StepNode> nodes = new LinkedHashMap<>();
    /** Steps and items that wait only for room to start an attempt. */
    final Deque<StepNode> ready = new ArrayDeque<>();
    /** Attempts under way in it and below it. */
    int running;
    /** Of the section that it is in, steps or {@code finally}. */
    int unsettled;

    Scope(
            String path,
            Definition.Unit unit,
            Graph graph,
            Map<String, Object> params,
            StepRecord record,
            @Nullable StepNode owner) {
        this.path = path;
        this.unit = unit;
        this.pipeline = unit.pipeline();
        this.graph = graph;
        this.params = params;
        this.record = record;
        this.owner = owner;
    }

    String name() {
        return owner == null ? "" : owner.name;
    }

    StepNode node(String local) {
        return requireNonNull(nodes.get(local), local);
    }

    List<StepNode> section(boolean finals) {
        return nodes.values().stream().filter(node -> node.isFinal() == finals).toList();
    }

    boolean inFinally() {
        return record.result != null;
    }

    /** Whether its steps get no more turns, so that one which has not begun never will. */
    boolean wasCutShort() {
        return record.stop != null || record.phase.ended() || inFinally();
    }

    Stream<StepNode> all() {
        return nodes.values().stream().flatMap(StepNode::all);
    }

    boolean hasRoom() {
        return room() > 0;
    }

    /** How many more attempts its own {@code parallelism} allows, and that of the pipelines around it. */
    int room() {
        int own = requireNonNullElse(pipeline.parallelism(), Integer.MAX_VALUE) - running;
        return Math.max(0, owner == null ? own : Math.min(own, owner.scope.room()));
    }

    void count(int change) {
        running += change;
        if (owner != null) {
            owner.scope.count(change);
        }
    }

    /** What {@code steps} make of the pipeline: success, or the first failure by name and cause. */
    static Outcome outcomeOf(List<StepNode> steps) {
        List<StepNode> failed = steps.stream()
                .filter(StepNode::failedHard)
                .sorted(Comparator.comparing(node -> requireNonNullElse(node.record.endedAt, Instant.EPOCH)))
                .toList();
        return failed.isEmpty() ? unlessCancelled(steps) : failureOf(failed);
    }

    static Outcome unlessCancelled(List<StepNode> steps) {
        return steps.stream()
                .filter(node -> node.is(Phase.Cancelled))
                .findFirst()
                .map(node -> Outcome.cancelled(String.valueOf(node.record.message)))
                .orElse(Outcome.succeeded(Map.of()));
    }

    static Outcome failureOf(List<StepNode> failed) {
        StepNode first = failed.get(0);
        Cause cause = requireNonNullElse(first.record.cause, Cause.Misconfigured);
        String more = failed.size() == 1 ? "" : " (and " + (failed.size() - 1) + " more failed)";
        boolean named = first.children().stream().anyMatch(child -> child.is(Phase.Failed));
        return Outcome.failed(
                cause,
                (named ? "" : "step '" + first.name + "' failed (" + cause + "): ") + first.record.message + more);
    }
}
