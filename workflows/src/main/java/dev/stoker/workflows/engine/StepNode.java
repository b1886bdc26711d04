package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.model.StepKind;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.StepRecord;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A step or an item in the run's tree. Whatever is not in its record can be derived again from the records. */
final class StepNode {
    /** Its full name, such as {@code load[2]/check}. */
    final String name;

    /** Its name in its own file. An item has the name of its step. */
    final String localName;

    final Step step;
    final StepKind kind;
    final Scope scope;
    final StepRecord record;

    /** For an item, the step that it is an item of. */
    final @Nullable StepNode fanOut;

    /** For an item, its position among the fan-out's items. */
    final int index;

    /** How many of its needs have not settled. */
    int unsettledNeeds;

    /** Whether it and everything upstream have ended. After a rerun, a step can have ended before its needs. */
    boolean settled;

    /** For a fan-out, its items once they are known. */
    List<StepNode> items = List.of();

    /** For a fan-out, the index of the next item to admit. */
    int nextItem;

    /** For a fan-out, how many of the admitted items have not ended. */
    int openItems;

    /** For an item, whether it was counted in its fan-out's {@link #openItems}. */
    boolean admitted;

    /** The pipeline that it runs, once that has begun. */
    @Nullable
    Scope subPipeline;

    /** The task of its open attempt, kept so that its expressions are evaluated once for each attempt. */
    AttemptSpecs.@Nullable FilledTask filledTask;

    StepNode(Scope scope, String localName, Step step, RunState state) {
        this.name = scope.prefix() + localName;
        this.localName = localName;
        this.step = step;
        this.kind = step.kind();
        this.scope = scope;
        this.record = state.record(name);
        this.fanOut = null;
        this.index = 0;
    }

    /** Makes an item of a fan-out. */
    StepNode(StepNode fanOut, int index, RunState state) {
        this.name = fanOut.name + "[" + index + "]";
        this.localName = fanOut.localName;
        this.step = fanOut.step;
        this.kind = fanOut.kind;
        this.scope = fanOut.scope;
        this.record = state.record(name);
        this.fanOut = fanOut;
        this.index = index;
    }

    boolean isItem() {
        return fanOut != null;
    }

    /** A fan-out only holds items. They are what does the work that {@link #kind} describes. */
    boolean isFanOut() {
        return step.forEach() != null && !isItem();
    }

    boolean isApproval() {
        return !isFanOut() && kind instanceof StepKind.ApprovalGate;
    }

    boolean isWait() {
        return !isFanOut() && kind instanceof StepKind.WaitGate;
    }

    boolean callsPipeline() {
        return !isFanOut() && kind instanceof StepKind.PipelineCall;
    }

    boolean runsAttempts() {
        return !isFanOut() && kind.usesRunner();
    }

    boolean isFinallyStep() {
        return scope.pipeline.finals().containsKey(localName);
    }

    boolean is(Phase phase) {
        return record.phase() == phase;
    }

    boolean failsPipeline() {
        return is(Phase.Failed) && !step.continueOnFailure();
    }

    /** Whether the steps that need it may go on. */
    boolean satisfiesNeeds() {
        return is(Phase.Succeeded) || (is(Phase.Failed) && step.continueOnFailure());
    }

    /** For a fan-out, the most items that may be open at once. */
    int itemParallelism() {
        Integer ofForEach = requireNonNull(step.forEach()).parallelism();
        return ofForEach != null ? ofForEach : requireNonNullElse(step.parallelism(), Integer.MAX_VALUE);
    }

    void admit(StepNode item) {
        item.admitted = true;
        openItems++;
    }

    /** The fan-out or the sub-pipeline's step that holds it, if there is one. */
    @Nullable
    StepNode parent() {
        return isItem() ? fanOut : scope.owner;
    }

    List<StepNode> needs() {
        return scope.graph.needs(localName).stream().map(scope::node).toList();
    }

    /** The steps that need it directly. */
    List<StepNode> dependants() {
        return scope.graph.dependants(localName).stream().map(scope::node).toList();
    }

    /** The outputs that expressions read from it. */
    List<String> readOutputs() {
        return scope.file.reads().getOrDefault(localName, List.of());
    }

    /** The outputs that it declares, or that are read. */
    List<String> wantedOutputs() {
        return Stream.concat(step.outputs().stream(), readOutputs().stream())
                .distinct()
                .toList();
    }

    /** Its name with no item's index, so that one message can stand for many items. */
    String nameWithoutIndexes() {
        return name.replaceAll("\\[\\d+]", "");
    }

    /** Its items, or the steps of its sub-pipeline. */
    Collection<StepNode> children() {
        return subPipeline == null ? items : subPipeline.nodes.values();
    }

    /** This node, then everything below it. */
    Stream<StepNode> subtree() {
        return Stream.concat(Stream.of(this), children().stream().flatMap(StepNode::subtree));
    }
}
