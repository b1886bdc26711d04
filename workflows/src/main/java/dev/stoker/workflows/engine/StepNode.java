package dev.stoker.workflows.engine;

import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.engine.state.StepRecord;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A step or an item in the run's tree. What is not in its record can be worked out again. */
final class StepNode {
    final String name;
    /** Its name in its own file; an item has its step's. */
    final String local;

    final Step step;
    final Scope scope;
    final StepRecord record;
    /** For an item, the step that it is an item of. */
    final @Nullable StepNode fanOut;

    final int index;

    List<StepNode> items = List.of();
    /** How many items have been let in, and how many of those are still going. */
    int admitted;

    int openItems;
    /** For an item, whether it counts among those that are going. */
    boolean admittedToFanOut;

    @Nullable
    Scope inner;
    /** How many of its needs have not settled. */
    int unmet;
    /** Whether it and everything upstream have ended. After a rerun, a step can have ended before its needs. */
    boolean settled;

    StepNode(
            String name,
            String local,
            Step step,
            Scope scope,
            StepRecord record,
            @Nullable StepNode fanOut,
            int index) {
        this.name = name;
        this.local = local;
        this.step = step;
        this.scope = scope;
        this.record = record;
        this.fanOut = fanOut;
        this.index = index;
    }

    boolean isFanOut() {
        return step.forEach() != null && fanOut == null;
    }

    boolean isApproval() {
        return !isFanOut() && step.task().containsKey("approval");
    }

    boolean isPipeline() {
        return !isFanOut() && step.task().containsKey("pipeline");
    }

    /** Whether it runs attempts. */
    boolean isTask() {
        return !isFanOut() && !isApproval() && !isPipeline();
    }

    boolean isFinal() {
        return scope.pipeline.finals().containsKey(local);
    }

    boolean is(Phase phase) {
        return record.phase == phase;
    }

    /** Whether it failed in a way that fails its pipeline. */
    boolean failedHard() {
        return is(Phase.Failed) && !step.continueOnFailure();
    }

    /** Whether the steps that need it may go on. */
    boolean passes() {
        return is(Phase.Succeeded) || (is(Phase.Failed) && step.continueOnFailure());
    }

    List<StepNode> needs() {
        return scope.graph.needs(local).stream().map(scope::node).toList();
    }

    /** The outputs that expressions read from it. */
    List<String> reads() {
        return scope.unit.reads().getOrDefault(local, List.of());
    }

    /** The outputs that it declares, or that are read. */
    List<String> wanted() {
        return Stream.concat(step.outputs().stream(), reads().stream())
                .distinct()
                .toList();
    }

    /** Its name with no item's index, which a message about many items can share. */
    String family() {
        return name.replaceAll("\\[\\d+]", "");
    }

    /** Its items, or the steps of its sub-pipeline. */
    Collection<StepNode> children() {
        return inner == null ? items : inner.nodes.values();
    }

    /** It, then everything below it. */
    Stream<StepNode> all() {
        return Stream.concat(Stream.of(this), children().stream().flatMap(StepNode::all));
    }
}
