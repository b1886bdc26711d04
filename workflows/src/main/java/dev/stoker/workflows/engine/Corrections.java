package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.expression.Items;
import dev.stoker.definitions.expression.Template;
import dev.stoker.definitions.expression.Values;
import dev.stoker.definitions.expression.Variables;
import dev.stoker.definitions.model.PipelineFile;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.engine.state.RerunMarks.Outdated;
import dev.stoker.workflows.engine.state.RunState;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/**
 * Compares a closed run's records with a corrected definition or new parameters, and marks those that are no longer valid,
 * so that {@link RerunPlan} runs them again. A step that succeeded keeps its result unless the correction needs something
 * that the result lacks.
 */
final class Corrections {
    private final Tree before;
    private final Tree tree;
    private final RunState state;

    private Corrections(Tree before, RunState state) {
        this.before = before;
        this.state = state;
        this.tree = new Tree(state);
    }

    /** {@code before} is the tree of the last execution, whose records {@code state} has taken over. */
    static void apply(Tree before, RunState state) {
        // Records of steps that an earlier correction dropped were never checked, so they cannot be trusted.
        state.steps.forEach((name, record) -> {
            if (!name.equals(RunState.ROOT) && before.find(name) == null) {
                record.reset();
            }
        });
        Corrections corrections = new Corrections(before, state);
        corrections.check(corrections.tree.root);
        corrections.warnOfDroppedFailures();
    }

    /** The succeeded steps whose text, files, condition or parameters differ between the two trees. */
    static List<StepNode> edited(Tree before, Tree after) {
        return after.root
                .allNodes()
                .filter(node -> (node.runsAttempts() || node.isWait()) && node.is(Phase.Succeeded))
                .filter(node -> isEdited(before, after, node))
                .toList();
    }

    private static boolean isEdited(Tree before, Tree after, StepNode node) {
        StepNode old = before.find(node.name);
        return old != null
                && (taskDiffers(before, old, after, node)
                        || !Objects.equals(old.step.condition(), node.step.condition())
                        || !old.step.emits().equals(node.step.emits())
                        || !StepInputs.origins(old).equals(StepInputs.origins(node))
                        || readsOtherParams(before, old, after, node));
    }

    /** Returns whether anything in the pipeline was marked. */
    private boolean check(Scope scope) {
        // If any of the steps runs again, all of finally starts over.
        return checkSection(scope, false) || checkSection(scope, true);
    }

    private boolean checkSection(Scope scope, boolean finals) {
        Set<String> replaced = new HashSet<>();
        boolean marked = false;
        for (String local : scope.graph.order()) {
            StepNode node = scope.node(local);
            if (node.isFinallyStep() != finals) {
                continue;
            }
            if (scope.graph.needs(local).stream().anyMatch(replaced::contains)) {
                // The plan starts it over, and its expressions read results that are about to go.
                replaced.add(local);
            } else if (check(node)) {
                marked = true;
                if (node.subtree().anyMatch(each -> each.record.marks().outdated() == Outdated.CHANGED)) {
                    replaced.add(local);
                }
            }
        }
        return marked;
    }

    private boolean check(StepNode node) {
        StepNode old = before.find(node.name);
        if (old == null) {
            node.record.marks().markOutdated(Outdated.ADDED);
            return true;
        } else if (!describeKind(before, old).equals(describeKind(tree, node))) {
            state.forget(node.name);
            node.items = List.of();
            node.subPipeline = null;
            return markChanged(node, "it was " + describeKind(before, old) + " and is now " + describeKind(tree, node));
        }
        try {
            if (node.is(Phase.Skipped)) {
                return checkSkipped(old, node);
            } else if (node.isFanOut()) {
                return checkFanOut(node);
            } else if (node.subPipeline != null) {
                return checkSubPipeline(node);
            }
        } catch (BadValue e) {
            // What lies inside may be kept when the step is decided anew, so it is still checked.
            if (node.subPipeline != null) {
                check(node.subPipeline);
            }
            node.items.forEach(this::check);
            return markChanged(node, "its expressions do not fit the earlier results");
        }
        return node.runsAttempts()
                && node.is(Phase.Succeeded)
                && (checkOutputs(old, node) || checkArtifacts(old, node));
    }

    private boolean checkSkipped(StepNode old, StepNode node) {
        if (!node.record.isMarked()
                && skipMayDiffer(old, node)
                && Conditions.skip(node, StepVariables.of(state, node)).isEmpty()) {
            return markChanged(node, "it is no longer skipped");
        }
        return false;
    }

    private boolean checkFanOut(StepNode node) {
        List<Object> items = node.record.fanOut().items();
        boolean marked = items != null
                && !same(items, Items.of(requireNonNull(node.step.forEach()), StepVariables.of(state, node)));
        if (marked) {
            markChanged(node, "its items have changed");
        }
        for (StepNode item : node.items) {
            marked |= check(item);
        }
        return marked;
    }

    private boolean checkSubPipeline(StepNode node) {
        node.record.pipeline().setParams(SubPipelines.params(state, node));
        tree.expand(node);
        Scope inner = requireNonNull(node.subPipeline);
        boolean marked = check(inner);
        if (!node.is(Phase.Succeeded)) {
            return marked;
        }
        Outcome outcome = SubPipelines.outputs(state, inner);
        if (outcome.phase() != Phase.Succeeded
                || !outcome.outputs()
                        .entrySet()
                        .containsAll(node.record.outputs().entrySet())) {
            return markChanged(node, "its outputs have changed");
        }
        node.record.setOutputs(outcome.outputs());
        return marked;
    }

    /** A step's log is searched only for wanted outputs, so one that is newly wanted may have been printed and missed. */
    private boolean checkOutputs(StepNode old, StepNode node) {
        for (String output : node.wantedOutputs()) {
            if (node.record.outputs().containsKey(output)) {
                continue;
            }
            boolean readsAll = output.equals(PipelineFile.ALL_OUTPUTS);
            if (!old.wantedOutputs().contains(output)
                    || node.step.outputs().contains(output)
                    || (!readsAll && taskDiffers(before, old, tree, node))) {
                return markChanged(
                        node,
                        readsAll
                                ? "all of its outputs are now read"
                                : "its earlier result lacks the output " + Texts.quote(output));
            }
        }
        return false;
    }

    private boolean checkArtifacts(StepNode old, StepNode node) {
        for (String name : node.step.artifacts()) {
            if (!node.record.artifacts().containsKey(name)
                    && !old.step.artifacts().contains(name)) {
                return markChanged(node, "its earlier result lacks the artifact " + Texts.quote(name));
            }
        }
        return false;
    }

    /** Always returns true, for a check to pass on. */
    private boolean markChanged(StepNode node, String why) {
        node.record.marks().markOutdated(Outdated.CHANGED);
        state.warn("'" + node.nameWithoutIndexes() + "' is run again, with what follows it: " + why);
        return true;
    }

    private void warnOfDroppedFailures() {
        before.root
                .allNodes()
                .filter(old -> old.failsPipeline() && old.children().isEmpty())
                .filter(old -> old.scope.isRoot() && !tree.root.nodes.containsKey(old.localName))
                .forEach(old -> state.warn(
                        "'" + old.nameWithoutIndexes() + "' had failed, and the new definition leaves it out"));
    }

    private static boolean skipMayDiffer(StepNode old, StepNode node) {
        String condition = node.step.condition();
        return !Objects.equals(old.step.condition(), condition)
                || !old.step.needs().equals(node.step.needs())
                || (condition != null && condition.contains("params") && !same(old.scope.params, node.scope.params));
    }

    private static boolean taskDiffers(Tree oldTree, StepNode old, Tree newTree, StepNode node) {
        return !old.step.task().equals(node.step.task())
                || !oldTree.filesOf(old.step).equals(newTree.filesOf(node.step));
    }

    private static boolean readsOtherParams(Tree oldTree, StepNode old, Tree newTree, StepNode node) {
        if (old.scope.params.equals(node.scope.params)) {
            return false;
        }
        Variables oldVariables = StepVariables.of(oldTree.state, old);
        Variables newVariables = StepVariables.of(newTree.state, node);
        try {
            return !same(
                            Template.fill(old.step.task(), oldVariables, false),
                            Template.fill(node.step.task(), newVariables, false))
                    || (node.step.condition() != null
                            && Conditions.skip(node, newVariables).isPresent());
        } catch (BadValue e) {
            return true;
        }
    }

    /** A step starts over if this text has changed, since a result of one kind is of no use to another. */
    private static String describeKind(Tree tree, StepNode node) {
        String kind =
                switch (node.kind.tag()) {
                    case CONTAINER -> "a container";
                    case SPARK_JOB, SESSION_SERVER, CLUSTER_HOLDER -> "a Spark job";
                    case APPROVAL -> "an approval";
                    case WAIT -> "a wait";
                    case SUB_PIPELINE ->
                        "the sub-pipeline "
                                + Texts.quote(SubPipelines.of(tree.state, node).name());
                };
        String forEach = node.step.forEach() == null ? "" : " with forEach";
        String section = node.isFinallyStep() ? " in finally" : "";
        return kind + forEach + section;
    }

    /** Whether two values would be the same after a trip through Temporal. */
    static boolean same(Object one, Object other) {
        return Values.text(Values.normalize(one)).equals(Values.text(Values.normalize(other)));
    }
}
