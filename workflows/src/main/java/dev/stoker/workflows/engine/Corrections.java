package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.expression.Items;
import dev.stoker.definitions.expression.Template;
import dev.stoker.definitions.expression.Values;
import dev.stoker.definitions.expression.Variables;
import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.StepRecord.Outdated;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/**
 * Holds a closed run's records up to a corrected definition or new parameters, and marks those that cannot stand for
 * {@link RerunPlan} to take. A step that succeeded keeps its result unless the correction needs something that it lacks.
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
        // What an earlier definition left of steps that it dropped has never been held up to another.
        state.steps.forEach((name, record) -> {
            if (!name.isEmpty() && before.find(name) == null) {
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
                .all()
                .filter(node -> node.isTask() && node.is(Phase.Succeeded))
                .filter(node -> Optional.ofNullable(before.find(node.name))
                        .filter(old -> differs(before, old, after, node)
                                || !Objects.equals(old.step.condition(), node.step.condition())
                                || readsOtherParams(before, old, after, node))
                        .isPresent())
                .toList();
    }

    /** Returns whether anything in the pipeline was marked. */
    private boolean check(Scope scope) {
        // If any of the steps runs again, all of finally starts over.
        return check(scope, false) || check(scope, true);
    }

    private boolean check(Scope scope, boolean finals) {
        Set<String> replaced = new HashSet<>();
        boolean marked = false;
        for (String local : scope.graph.order()) {
            StepNode node = scope.node(local);
            if (node.isFinal() != finals) {
                continue;
            }
            if (scope.graph.needs(local).stream().anyMatch(replaced::contains)) {
                // The plan starts it over, and its expressions read results that are about to go.
                replaced.add(local);
            } else if (check(node)) {
                marked = true;
                if (node.all().anyMatch(each -> each.record.outdated == Outdated.CHANGED)) {
                    replaced.add(local);
                }
            }
        }
        return marked;
    }

    private boolean check(StepNode node) {
        StepNode old = before.find(node.name);
        if (old == null) {
            node.record.outdated = Outdated.ADDED;
            return true;
        } else if (!kind(before, old).equals(kind(tree, node))) {
            state.forget(node.name);
            node.items = List.of();
            node.inner = null;
            return redo(node, "it was " + kind(before, old) + " and is now " + kind(tree, node));
        }
        try {
            if (node.is(Phase.Skipped)) {
                return isAskedAnew(old, node)
                        && Conditions.skip(node, StepVariables.of(state, node)).isEmpty()
                        && redo(node, "it is no longer skipped");
            } else if (node.isFanOut()) {
                return checkFanOut(node);
            } else if (node.inner != null) {
                return checkSubPipeline(node);
            }
        } catch (BadValue e) {
            // What lies inside may be kept when the step is decided anew, so it is still checked.
            if (node.inner != null) {
                check(node.inner);
            }
            node.items.forEach(this::check);
            return redo(node, "its expressions do not fit the earlier results");
        }
        return node.isTask() && node.is(Phase.Succeeded) && checkOutputs(old, node);
    }

    private boolean checkFanOut(StepNode node) {
        List<Object> items = node.record.items;
        boolean other = items != null
                && !same(items, Items.of(requireNonNull(node.step.forEach()), StepVariables.of(state, node)));
        boolean marked = other && redo(node, "its items have changed");
        for (StepNode item : node.items) {
            marked |= check(item);
        }
        return marked;
    }

    private boolean checkSubPipeline(StepNode node) {
        node.record.params = SubPipelines.params(state, node);
        tree.grow(node);
        Scope inner = requireNonNull(node.inner);
        boolean marked = check(inner);
        if (!node.is(Phase.Succeeded)) {
            return marked;
        }
        Outcome outcome = SubPipelines.outputs(state, inner);
        if (outcome.phase() != Phase.Succeeded
                || !outcome.outputs().entrySet().containsAll(node.record.outputs.entrySet())) {
            return redo(node, "its outputs have changed");
        }
        node.record.outputs = outcome.outputs();
        return marked;
    }

    /** A printed output is looked for only if it is wanted, so one that is newly wanted may have been given and lost. */
    private boolean checkOutputs(StepNode old, StepNode node) {
        for (String output : node.wanted()) {
            if (node.record.outputs.containsKey(output)) {
                continue;
            }
            boolean whole = output.equals(Definition.Unit.ALL_OUTPUTS);
            if (!old.wanted().contains(output)
                    || node.step.outputs().contains(output)
                    || (!whole && differs(before, old, tree, node))) {
                return redo(
                        node,
                        whole
                                ? "all of its outputs are now read"
                                : "its earlier result lacks the output " + Texts.quote(output));
            }
        }
        return false;
    }

    private boolean redo(StepNode node, String why) {
        node.record.outdated = Outdated.CHANGED;
        state.warn("'" + node.family() + "' is run again, with what follows it: " + why);
        return true;
    }

    private void warnOfDroppedFailures() {
        before.root
                .all()
                .filter(old -> old.failedHard() && old.children().isEmpty())
                .filter(old -> old.scope.owner == null && !tree.root.nodes.containsKey(old.local))
                .forEach(old -> state.warn("'" + old.family() + "' had failed, and the new definition leaves it out"));
    }

    private static boolean isAskedAnew(StepNode old, StepNode node) {
        String condition = node.step.condition();
        return !Objects.equals(old.step.condition(), condition)
                || !old.step.needs().equals(node.step.needs())
                || (condition != null && condition.contains("params") && !same(old.scope.params, node.scope.params));
    }

    private static boolean differs(Tree oldTree, StepNode old, Tree newTree, StepNode node) {
        return !old.step.task().equals(node.step.task())
                || !oldTree.filesOf(old.step).equals(newTree.filesOf(node.step));
    }

    private static boolean readsOtherParams(Tree oldTree, StepNode old, Tree newTree, StepNode node) {
        if (old.scope.params.equals(node.scope.params)) {
            return false;
        }
        Variables was = StepVariables.of(oldTree.state, old);
        Variables now = StepVariables.of(newTree.state, node);
        try {
            return !same(Template.fill(old.step.task(), was, false), Template.fill(node.step.task(), now, false))
                    || (node.step.condition() != null
                            && Conditions.skip(node, now).isPresent());
        } catch (BadValue e) {
            return true;
        }
    }

    /** A result of one kind says nothing of another. */
    private static String kind(Tree tree, StepNode node) {
        Map<String, Object> task = node.step.task();
        String kind = task.containsKey("pipeline")
                ? "the sub-pipeline "
                        + Texts.quote(SubPipelines.of(tree.state, node).name())
                : task.containsKey("approval")
                        ? "an approval"
                        : task.containsKey("spark") ? "a Spark job" : "a container";
        return kind + (node.step.forEach() == null ? "" : " with forEach") + (node.isFinal() ? " in finally" : "");
    }

    /** Whether two values would be the same after a trip through Temporal. */
    static boolean same(Object one, Object other) {
        return Values.text(Values.normal(one)).equals(Values.text(Values.normal(other)));
    }
}
