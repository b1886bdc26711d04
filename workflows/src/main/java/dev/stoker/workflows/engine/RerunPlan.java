package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.engine.state.RerunMarks;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Works out which records a rerun changes, and changes them. */
final class RerunPlan {
    private final Tree tree;
    /** Steps that start over, with all below them. */
    private final Set<StepNode> toReset = new LinkedHashSet<>();
    /** Steps that are decided anew. Fan-outs and sub-pipelines among them keep what they have finished. */
    private final Set<StepNode> toReopen = new LinkedHashSet<>();
    /** Pipelines that have steps to run again, and so their {@code finally} too. */
    private final Set<Scope> toRestart = new LinkedHashSet<>();
    /** Steps whose whole downstream is in the plan. */
    private final Set<StepNode> downstreamAdded = new HashSet<>();
    /** The phases that count as work left to do. */
    private final Set<Phase> unfinishedPhases;

    private boolean bypassesCache;

    private RerunPlan(Tree tree, Set<Phase> unfinishedPhases) {
        this.tree = tree;
        this.unfinishedPhases = unfinishedPhases;
    }

    /** The rerun's step, if it names one, must be in the tree. */
    static RerunPlan of(Tree tree, Rerun rerun) {
        if (rerun.all()) {
            return ofAll(tree);
        }
        return rerun.step() == null ? ofFailures(tree) : from(tree, requireNonNull(tree.find(rerun.step())));
    }

    private static RerunPlan ofAll(Tree tree) {
        RerunPlan plan = new RerunPlan(tree, EnumSet.noneOf(Phase.class));
        plan.toReset.addAll(tree.root.mainSteps());
        plan.restart(tree.root);
        plan.bypassesCache = true;
        return plan;
    }

    /** Plans everything that failed or was cancelled, and the steps that were skipped because of it. */
    static RerunPlan ofFailures(Tree tree) {
        RerunPlan plan = new RerunPlan(tree, EnumSet.of(Phase.Failed, Phase.Cancelled));
        plan.addOutdated();
        plan.addUnfinished(tree.root);
        plan.addRunningReaders();
        return plan;
    }

    /** Plans one step and all that follows it. It adds the cancelled steps, since the run cannot succeed without them. */
    static RerunPlan from(Tree tree, StepNode step) {
        RerunPlan plan = new RerunPlan(tree, EnumSet.of(Phase.Cancelled));
        plan.toReset.add(step);
        plan.reopenAncestors(step, true);
        plan.addOutdated();
        if (plan.toRestart.contains(tree.root) && tree.root.startsNoMoreSteps()) {
            plan.addUnfinished(tree.root);
        }
        plan.addRunningReaders();
        return plan;
    }

    /** Reopens the fan-outs and pipelines around the step. At each depth it can also reset the steps downstream. */
    private void reopenAncestors(StepNode step, boolean withDownstream) {
        for (StepNode node = step; node != null; node = node.parent()) {
            Scope scope = node.scope;
            if (!node.equals(step)) {
                toReopen.add(node);
            }
            if (withDownstream && downstreamAdded.add(scope.node(node.localName))) {
                for (String name : scope.graph.downstream(node.localName)) {
                    if (!Marks.isSkippedByHand(scope.node(name))) {
                        toReset.add(scope.node(name));
                    }
                    downstreamAdded.add(scope.node(name));
                }
            }
            if (!node.isFinallyStep()) {
                restart(scope);
            }
        }
    }

    private void addOutdated() {
        tree.root
                .allNodes()
                .filter(node -> node.record.marks().outdated() != null)
                .forEach(node -> {
                    add(node);
                    reopenAncestors(node, node.record.marks().outdated() == RerunMarks.Outdated.CHANGED);
                });
    }

    /** A fan-out or a sub-pipeline is only reopened, so that it keeps the children that have finished. */
    private void add(StepNode node) {
        if (node.children().isEmpty()) {
            toReset.add(node);
        } else {
            toReopen.add(node);
        }
    }

    /** Returns whether the pipeline has anything left to do. */
    private boolean addUnfinished(Scope scope) {
        // A stop can come just as the last step succeeds, and then only the result shows it.
        Outcome result = scope.stepsOutcome();
        if (addUnfinished(scope.mainSteps(), scope.startsNoMoreSteps())
                || (result != null && unfinishedPhases.contains(result.phase()))) {
            restart(scope);
            return true;
        }
        return addUnfinished(scope.finallySteps(), false);
    }

    private boolean addUnfinished(List<StepNode> nodes, boolean startsNoMore) {
        boolean any = false;
        for (StepNode node : nodes) {
            boolean unfinished = unfinishedPhases.contains(node.record.phase());
            boolean unfinishedInside = node.subPipeline != null
                    ? addUnfinished(node.subPipeline)
                    : addUnfinished(node.items, node.record.hasEnded() || node.record.isStopping());
            if (unfinished || unfinishedInside) {
                add(node);
            }
            // A step that was skipped by a stop has no blocker, and one that a correction added has not begun.
            boolean undecided =
                    node.is(Phase.Skipped) ? node.record.blockedBy() == null : node.is(Phase.Pending) && startsNoMore;
            any |= unfinished || unfinishedInside || undecided;
        }
        if (any) {
            nodes.stream()
                    .filter(node -> node.is(Phase.Skipped) && !node.record.isMarked())
                    .forEach(toReopen::add);
        }
        return any;
    }

    /** A running step may be reading the outputs of one that is about to lose them. */
    private void addRunningReaders() {
        Set<StepNode> visited = new HashSet<>();
        Deque<StepNode> next = new ArrayDeque<>(toReset);
        next.addAll(toReopen);
        while (!next.isEmpty()) {
            StepNode node = next.remove();
            for (StepNode reader : node.dependants()) {
                if (visited.add(reader)) {
                    next.add(reader);
                    if (reader.is(Phase.Running)) {
                        toReset.add(reader);
                    }
                }
            }
        }
    }

    private void restart(Scope scope) {
        if (toRestart.add(scope)) {
            toReset.addAll(scope.finallySteps());
        }
    }

    boolean isEmpty() {
        return toReset.isEmpty()
                && toReopen.isEmpty()
                && toRestart.isEmpty()
                && !unfinishedPhases.contains(tree.root.record.phase());
    }

    /** All that may start once it is applied, except fan-outs and sub-pipelines that only resume their children. */
    Stream<StepNode> toRun() {
        return Stream.of(
                        toReset.stream().flatMap(StepNode::subtree),
                        toReopen.stream()
                                .filter(node -> node.children().isEmpty()
                                        || node.record.marks().outdated() != null),
                        tree.root.allNodes().filter(node -> node.is(Phase.Pending)))
                .flatMap(nodes -> nodes);
    }

    /** Why the step would only be skipped, if that is certain: a step upstream blocks it, and is not in the plan. */
    Optional<String> futility(StepNode step) {
        int revision = tree.state.setup.definition().revision();
        Set<StepNode> visited = new HashSet<>();
        Deque<StepNode> next = new ArrayDeque<>(List.of(step));
        while (!next.isEmpty()) {
            StepNode node = next.remove();
            if (node.isItem() || Conditions.mayRunAfterFailure(node, revision)) {
                continue;
            }
            for (StepNode need : node.needs()) {
                boolean keepsResult = !toReset.contains(need) && !toReopen.contains(need);
                if (keepsResult && need.failsPipeline()) {
                    return Optional.of("it needs '" + need.name + "', which failed; rerun that, or all that failed");
                } else if (keepsResult && need.is(Phase.Skipped) && need.localName.equals(need.record.blockedBy())) {
                    return Optional.of("it needs '" + need.name + "', which "
                            + (need.record.isMarked() ? "was marked skipped" : "its condition skipped"));
                } else if (!need.satisfiesNeeds() && visited.add(need)) {
                    next.add(need);
                }
            }
        }
        return Optional.empty();
    }

    /** Running steps that the rerun will replace. */
    List<StepNode> toStop() {
        return toReset.stream()
                .filter(node -> node.is(Phase.Running) && !node.isFinallyStep())
                .toList();
    }

    /** The plan must wait while a step that it replaces is running, and while anything is still stopping. */
    boolean canApply() {
        return toReset.stream().noneMatch(node -> node.is(Phase.Running))
                && tree.root
                        .allNodes()
                        .noneMatch(node -> node.is(Phase.Running)
                                && (node.record.isStopping()
                                        || (node.scope.record.isStopping() && !node.isFinallyStep())));
    }

    void apply() {
        if (bypassesCache) {
            // The mark is the run's, so that it also covers items and inner steps that do not exist yet.
            tree.root.record.marks().bypassCache();
        }
        toReset.forEach(node -> tree.state.forget(node.name));
        for (Scope scope : toRestart) {
            if (scope.inFinally()) {
                // This was the timeout of its finally steps.
                scope.record.setTimer(null);
            }
            scope.record.setStopReason(null);
            scope.record.pipeline().setStepsOutcome(null);
        }
        toReopen.stream().filter(node -> node.record.hasEnded()).forEach(node -> node.record.reopen());
        if (tree.root.record.hasEnded()) {
            tree.root.record.reopen();
        }
    }
}
