package dev.stoker.workflows.engine;

import dev.stoker.definitions.model.Session;
import dev.stoker.definitions.model.SparkTarget;
import dev.stoker.workflows.engine.state.RunState;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Names a session or a cluster within a run. Each sub-pipeline has its own.
 *
 * @param scopeName the full name of the step that runs its pipeline, or {@link RunState#ROOT}
 */
record SharedTargetId(String scopeName, SparkTarget.Shared target) {
    /** The session or cluster that a step names, or null. */
    static @Nullable SharedTargetId usedBy(StepNode node) {
        return node.kind
                .sharedTarget()
                .map(target -> new SharedTargetId(node.scope.name(), target))
                .orElse(null);
    }

    /** The inverse of {@link #name}. */
    static SharedTargetId parse(String name) {
        int slash = name.lastIndexOf('/');
        String scopeName = slash < 0 ? RunState.ROOT : name.substring(0, slash);
        String stepName = name.substring(slash + 1);
        SparkTarget.Shared target = stepName.startsWith(Session.PREFIX)
                ? new SparkTarget.InSession(stepName.substring(Session.PREFIX.length()))
                : SparkTarget.Shared.ofKey(stepName);
        return new SharedTargetId(scopeName, target);
    }

    /** Its name in the state, in statuses and in attempts, such as {@code load[2]/session:warm}. */
    String name() {
        return scopeName.equals(RunState.ROOT) ? target.stepName() : scopeName + "/" + target.stepName();
    }

    boolean isCluster() {
        return target instanceof SparkTarget.OnCluster;
    }

    /** For messages, as in "session 'warm'". */
    String describe() {
        return (isCluster() ? "cluster" : "session") + " '" + target.name() + "'";
    }

    /** The steps and items that name it and have not ended. */
    Stream<StepNode> users(Tree tree) {
        Scope scope = scopeIn(tree);
        if (scope == null || scope.record.hasEnded()) {
            return Stream.empty();
        }
        return scope.nodes.values().stream()
                .filter(node -> !node.record.hasEnded() && equals(usedBy(node)))
                .flatMap(StepNode::subtree)
                .filter(node -> !node.record.hasEnded());
    }

    /** Null if a rerun has removed its pipeline from the tree. */
    private @Nullable Scope scopeIn(Tree tree) {
        if (scopeName.equals(RunState.ROOT)) {
            return tree.root;
        }
        StepNode owner = tree.find(scopeName);
        return owner == null ? null : owner.subPipeline;
    }
}
