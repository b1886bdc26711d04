package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.model.Pipeline;
import dev.stoker.definitions.model.PipelineFile;
import dev.stoker.definitions.run.Graph;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.StepRecord;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One pipeline in the run's tree: the run's own, or a sub-pipeline. */
final class Scope {
    /** The path of its file in the definition. */
    final String path;

    final PipelineFile file;
    final Pipeline pipeline;
    final Graph graph;
    final Map<String, Object> params;

    /** The owner's record, or the run's. */
    final StepRecord record;

    /** For a sub-pipeline, the step or item that runs it. */
    final @Nullable StepNode owner;

    /** The main steps, then the {@code finally} steps, by their local names. */
    final Map<String, StepNode> nodes = new LinkedHashMap<>();

    /** Steps and items that wait only for capacity to start an attempt. */
    final Deque<StepNode> ready = new ArrayDeque<>();

    /** How many steps of its current section have not settled. */
    int unsettledSteps;

    /** The open attempts in it and in its sub-pipelines. */
    private int openAttempts;

    Scope(RunState state, String path, Graph graph, @Nullable StepNode owner) {
        this.path = path;
        this.file = state.setup.definition().file(path);
        this.pipeline = file.pipeline();
        this.graph = graph;
        this.owner = owner;
        if (owner == null) {
            this.record = state.root();
            this.params = state.setup.params();
        } else {
            this.record = owner.record;
            this.params = requireNonNull(owner.record.pipeline().params());
        }
    }

    boolean isRoot() {
        return owner == null;
    }

    String name() {
        return owner == null ? RunState.ROOT : owner.name;
    }

    /** What the full names of its steps start with. */
    String prefix() {
        return isRoot() ? "" : name() + "/";
    }

    StepNode node(String localName) {
        return requireNonNull(nodes.get(localName), localName);
    }

    List<StepNode> mainSteps() {
        return nodes.values().stream().filter(node -> !node.isFinallyStep()).toList();
    }

    List<StepNode> finallySteps() {
        return nodes.values().stream().filter(StepNode::isFinallyStep).toList();
    }

    /** Its steps and everything below them, each parent before its children. */
    Stream<StepNode> allNodes() {
        return nodes.values().stream().flatMap(StepNode::subtree);
    }

    /** How its main steps ended, once they have. */
    @Nullable
    Outcome stepsOutcome() {
        return record.pipeline().stepsOutcome();
    }

    boolean inFinally() {
        return stepsOutcome() != null;
    }

    /** Whether it starts no more main steps, so that one which has not begun never will. */
    boolean startsNoMoreSteps() {
        return record.isStopping() || record.hasEnded() || inFinally();
    }

    @Nullable
    Duration timeout() {
        Duration ofCaller = record.pipeline().timeout();
        return ofCaller != null ? ofCaller : pipeline.timeout();
    }

    boolean hasCapacity() {
        return capacity() > 0;
    }

    /** How many more attempts are allowed by its own {@code parallelism} and that of the pipelines around it. */
    int capacity() {
        int own = requireNonNullElse(pipeline.parallelism(), Integer.MAX_VALUE) - openAttempts;
        return Math.max(0, owner == null ? own : Math.min(own, owner.scope.capacity()));
    }

    void addOpenAttempts(int change) {
        openAttempts += change;
        if (owner != null) {
            owner.scope.addOpenAttempts(change);
        }
    }
}
