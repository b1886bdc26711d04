package dev.stoker.workflows.engine;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.expression.Values;
import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.run.Graph;
import dev.stoker.workflows.engine.state.RunState;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The run's steps, items and sub-pipelines, built from its state. */
final class Tree {
    final RunState state;
    final Scope root;

    private final Map<String, StepNode> byName = new HashMap<>();
    private final Map<String, Graph> graphsByPath = new HashMap<>();
    private final IdentityHashMap<Step, Map<String, String>> filesByStep = new IdentityHashMap<>();

    Tree(RunState state) {
        this.state = state;
        this.root = buildScope("", null);
    }

    @Nullable
    StepNode find(String name) {
        return byName.get(name);
    }

    int size() {
        return byName.size();
    }

    /** Adds the items, or the steps of the sub-pipeline, that the node's record calls for. */
    void expand(StepNode node) {
        List<Object> values = node.record.fanOut().items();
        if (node.isFanOut() && values != null) {
            node.items = IntStream.range(0, values.size())
                    .mapToObj(index -> buildItem(node, index, values.get(index)))
                    .toList();
        } else if (node.callsPipeline() && node.record.pipeline().params() != null) {
            node.subPipeline = buildScope(SubPipelines.path(node), node);
        }
    }

    /** The hashes of the shipped files that a step's text names, by their paths. */
    Map<String, String> filesOf(Step step) {
        return filesByStep.computeIfAbsent(step, absent -> {
            String text = step.task().toString();
            Map<String, String> named = new HashMap<>(state.setup.definition().files());
            named.keySet().removeIf(path -> !text.contains(path.substring(path.lastIndexOf('/') + 1)));
            return named;
        });
    }

    private StepNode buildItem(StepNode fanOut, int index, Object value) {
        StepNode item = new StepNode(fanOut, index, state);
        String hash = Texts.hash(Values.text(Values.normalize(value)), 8);
        if (!hash.equals(item.record.fanOut().itemHash())) {
            // A rerun has put another value at this index, so any earlier result is not this item's.
            state.forget(item.name);
            item.record.fanOut().setItemHash(hash);
        }
        return register(item);
    }

    private Scope buildScope(String path, @Nullable StepNode owner) {
        Map<String, Step> steps = state.setup.definition().file(path).pipeline().allSteps();
        Graph graph = graphsByPath.computeIfAbsent(path, absent -> Graph.of(steps));
        Scope scope = new Scope(state, path, graph, owner);
        steps.forEach((name, step) -> scope.nodes.put(name, register(new StepNode(scope, name, step, state))));
        return scope;
    }

    private StepNode register(StepNode node) {
        byName.put(node.name, node);
        expand(node);
        return node;
    }
}
