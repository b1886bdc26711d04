package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.engine.state.StepRecord;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The records that a rerun changes. */
final class RerunPlan {
    private final Tree tree;
    /** Steps that start over, with all below them. */
    private final Set<StepNode> again = new LinkedHashSet<>();
    /** Steps that are decided anew. Fan-outs and sub-pipelines among them keep what they have finished. */
    private final Set<StepNode> reopened = new LinkedHashSet<>();
    /** Pipelines that have steps to run again, and so their {@code finally} too. */
    private final Set<Scope> restarted = new LinkedHashSet<>();
    /** Steps whose whole downstream has been taken. */
    private final Set<StepNode> followed = new HashSet<>();
    /** The phases that count as work left to do. */
    private final Set<Phase> undone;

    private RerunPlan(Tree tree, Set<Phase> undone) {
        this.tree = tree;
        this.undone = undone;
    }

    /** The rerun's step, if it names one, must be in the tree. */
    static RerunPlan of(Tree tree, Rerun rerun) {
        return rerun.step() == null ? ofFailures(tree) : from(tree, requireNonNull(tree.find(rerun.step())));
    }

    /** Everything that failed or was cancelled, and what was skipped beside it. */
    static RerunPlan ofFailures(Tree tree) {
        RerunPlan plan = new RerunPlan(tree, EnumSet.of(Phase.Failed, Phase.Cancelled));
        plan.takeOutdated();
        plan.takeUndone(tree.root);
        plan.takeRunningReaders();
        return plan;
    }

    /** One step and everything that follows it; and what a stop cut short, since the run cannot succeed without that. */
    static RerunPlan from(Tree tree, StepNode step) {
        RerunPlan plan = new RerunPlan(tree, EnumSet.of(Phase.Cancelled));
        plan.again.add(step);
        plan.makeWayFor(step, true);
        plan.takeOutdated();
        if (plan.restarted.contains(tree.root) && tree.root.wasCutShort()) {
            plan.takeUndone(tree.root);
        }
        plan.takeRunningReaders();
        return plan;
    }

    /** Reopens all that holds the step, at every depth. */
    private void makeWayFor(StepNode step, boolean withWhatFollows) {
        for (StepNode node = step; node != null; node = node.fanOut != null ? node.fanOut : node.scope.owner) {
            Scope scope = node.scope;
            if (!node.equals(step)) {
                reopened.add(node);
            }
            if (withWhatFollows && followed.add(scope.node(node.local))) {
                for (String name : scope.graph.downstream(node.local)) {
                    again.add(scope.node(name));
                    followed.add(scope.node(name));
                }
            }
            if (!node.isFinal()) {
                restart(scope);
            }
        }
    }

    private void takeOutdated() {
        tree.root.all().filter(node -> node.record.outdated != null).forEach(node -> {
            (node.children().isEmpty() ? again : reopened).add(node);
            makeWayFor(node, node.record.outdated == StepRecord.Outdated.CHANGED);
        });
    }

    private boolean takeUndone(Scope scope) {
        // A stop can come just as the last step succeeds, and then only the result shows it.
        Outcome result = scope.record.result;
        if (takeUndone(scope.section(false), scope.wasCutShort())
                || (result != null && undone.contains(result.phase()))) {
            restart(scope);
            return true;
        }
        return takeUndone(scope.section(true), false);
    }

    private boolean takeUndone(List<StepNode> nodes, boolean cutShort) {
        boolean any = false;
        for (StepNode node : nodes) {
            boolean own = undone.contains(node.record.phase);
            boolean inside = node.inner != null
                    ? takeUndone(node.inner)
                    : takeUndone(node.items, node.record.phase.ended() || node.record.stop != null);
            if (own || inside) {
                (node.children().isEmpty() ? again : reopened).add(node);
            }
            // A step that a stop skipped has no step to blame, and one that a corrected definition added has not begun.
            boolean undecided =
                    node.is(Phase.Skipped) ? node.record.blockedBy == null : node.is(Phase.Pending) && cutShort;
            any |= own || inside || undecided;
        }
        if (any) {
            nodes.stream().filter(node -> node.is(Phase.Skipped)).forEach(reopened::add);
        }
        return any;
    }

    /** A running step may be reading the outputs of one that is about to lose them. */
    private void takeRunningReaders() {
        Set<StepNode> seen = new HashSet<>();
        Deque<StepNode> next = new ArrayDeque<>(again);
        next.addAll(reopened);
        while (!next.isEmpty()) {
            StepNode node = next.remove();
            for (String name : node.scope.graph.dependants(node.local)) {
                StepNode reader = node.scope.node(name);
                if (seen.add(reader)) {
                    next.add(reader);
                    if (reader.is(Phase.Running)) {
                        again.add(reader);
                    }
                }
            }
        }
    }

    private void restart(Scope scope) {
        if (restarted.add(scope)) {
            again.addAll(scope.section(true));
        }
    }

    boolean isEmpty() {
        return again.isEmpty() && reopened.isEmpty() && restarted.isEmpty() && !undone.contains(tree.root.record.phase);
    }

    /** All that may start once it is applied, less fan-outs and sub-pipelines that only go on with what they hold. */
    Stream<StepNode> toRun() {
        return Stream.of(
                        again.stream().flatMap(StepNode::all),
                        reopened.stream().filter(node -> node.children().isEmpty() || node.record.outdated != null),
                        tree.root.all().filter(node -> node.is(Phase.Pending)))
                .flatMap(nodes -> nodes);
    }

    /** Why the step would only be skipped, if that is certain: something upstream holds it back, and is not taken. */
    Optional<String> futility(StepNode step) {
        Set<StepNode> seen = new HashSet<>();
        Deque<StepNode> next = new ArrayDeque<>(List.of(step));
        while (!next.isEmpty()) {
            StepNode node = next.remove();
            if (node.fanOut != null || Conditions.looksAtFailures(node)) {
                continue;
            }
            for (StepNode need : node.needs()) {
                boolean stays = !again.contains(need) && !reopened.contains(need);
                if (stays && need.failedHard()) {
                    return Optional.of("it needs '" + need.name + "', which failed; rerun that, or all that failed");
                } else if (stays && need.is(Phase.Skipped) && need.local.equals(need.record.blockedBy)) {
                    return Optional.of("it needs '" + need.name + "', which its condition skipped");
                } else if (!need.passes() && seen.add(need)) {
                    next.add(need);
                }
            }
        }
        return Optional.empty();
    }

    /** Running steps that the rerun will replace. */
    List<StepNode> toStop() {
        return again.stream()
                .filter(node -> node.is(Phase.Running) && !node.isFinal())
                .toList();
    }

    /** Not while what it replaces is running, or anything is still stopping. */
    boolean canApply() {
        return again.stream().noneMatch(node -> node.is(Phase.Running))
                && tree.root
                        .all()
                        .noneMatch(node -> node.is(Phase.Running)
                                && (node.record.stop != null || (node.scope.record.stop != null && !node.isFinal())));
    }

    void apply() {
        again.forEach(node -> tree.state.forget(node.name));
        for (Scope scope : restarted) {
            if (scope.inFinally()) {
                scope.record.due = null;
            }
            scope.record.stop = null;
            scope.record.result = null;
        }
        reopened.stream().filter(node -> node.record.phase.ended()).forEach(node -> reopen(node.record));
        StepRecord run = tree.root.record;
        if (run.phase.ended()) {
            reopen(run);
        }
    }

    private static void reopen(StepRecord record) {
        Instant started = record.startedAt;
        Outcome result = record.result;
        record.reset();
        record.startedAt = started;
        record.result = result;
    }
}
