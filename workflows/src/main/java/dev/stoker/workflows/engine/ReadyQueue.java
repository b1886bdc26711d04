package dev.stoker.workflows.engine;

import dev.stoker.workflows.engine.state.RunState;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The steps and items that wait for capacity to start an attempt, in the order in which they will get it. */
final class ReadyQueue {
    private final RunState state;
    private final SharedTargets sharedTargets;
    private final Set<Scope> scopesWithReadySteps = new LinkedHashSet<>();

    /** By name, the steps that cannot be queued until their last attempt has been removed. */
    private final Map<String, StepNode> awaitingRemoval = new HashMap<>();

    ReadyQueue(RunState state, SharedTargets sharedTargets) {
        this.state = state;
        this.sharedTargets = sharedTargets;
    }

    void clear() {
        scopesWithReadySteps.clear();
        awaitingRemoval.clear();
    }

    void add(StepNode node) {
        if (state.removals.containsKey(node.name)) {
            awaitingRemoval.put(node.name, node);
        } else {
            node.scope.ready.add(node);
            scopesWithReadySteps.add(node.scope);
        }
    }

    void attemptRemoved(String step) {
        StepNode waiting = awaitingRemoval.remove(step);
        if (waiting != null) {
            add(waiting);
        }
    }

    /** Takes the next step whose pipeline has capacity. That step may have been stopped while it waited. */
    Optional<StepNode> poll() {
        return nextScope().map(scope -> {
            StepNode node = scope.ready.remove();
            if (scope.ready.isEmpty()) {
                scopesWithReadySteps.remove(scope);
            }
            return node;
        });
    }

    /** A pipeline whose session is up goes first. Otherwise a fan-out of pipelines would hold all their sessions at once. */
    private Optional<Scope> nextScope() {
        if (!state.sessions.isEmpty()) {
            for (Scope scope : scopesWithReadySteps) {
                if (sharedTargets.anyOpenIn(scope) && scope.hasCapacity()) {
                    return Optional.of(scope);
                }
            }
        }
        return scopesWithReadySteps.stream().filter(Scope::hasCapacity).findFirst();
    }
}
