package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.expression.Values;
import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.model.Step;
import dev.stoker.definitions.run.Graph;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.StepRecord;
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
    private final Map<String, Graph> graphs = new HashMap<>();
    private final IdentityHashMap<Step, Map<String, String>> files = new IdentityHashMap<>();

    Tree(RunState state) {
        this.state = state;
        this.root = scope("", state.setup.params(), state.record(""), null);
    }

    @Nullable
    StepNode find(String name) {
        return byName.get(name);
    }

    int size() {
        return byName.size();
    }

    /** Adds the items or inner steps that the node's record calls for. */
    void grow(StepNode node) {
        List<Object> values = node.record.items;
        Map<String, Object> params = node.record.params;
        if (node.isFanOut() && values != null) {
            node.items = IntStream.range(0, values.size())
                    .mapToObj(i -> item(node, i, values.get(i)))
                    .toList();
        } else if (node.isPipeline() && params != null) {
            node.inner = scope(innerPath(node), params, node.record, node);
        }
    }

    /** The hashes of the shipped files that a step's text names, by their paths. */
    Map<String, String> filesOf(Step step) {
        return files.computeIfAbsent(step, absent -> {
            String text = step.task().toString();
            Map<String, String> named = new HashMap<>(state.setup.definition().files());
            named.keySet().removeIf(path -> !text.contains(path.substring(path.lastIndexOf('/') + 1)));
            return named;
        });
    }

    static String innerPath(StepNode node) {
        Map<?, ?> pipeline = (Map<?, ?>) requireNonNull(node.step.task().get("pipeline"));
        return Locations.resolve(node.scope.path, String.valueOf(pipeline.get("file")));
    }

    private StepNode item(StepNode fanOut, int index, Object value) {
        String name = fanOut.name + "[" + index + "]";
        StepRecord record = state.record(name);
        String hash = Texts.hash(Values.text(Values.normal(value)), 8);
        if (!hash.equals(record.item)) {
            state.forget(name);
            record.item = hash;
        }
        return add(new StepNode(name, fanOut.local, fanOut.step, fanOut.scope, record, fanOut, index));
    }

    private Scope scope(String path, Map<String, Object> params, StepRecord record, @Nullable StepNode owner) {
        Definition.Unit unit = state.setup.definition().unit(path);
        Map<String, Step> steps = unit.pipeline().allSteps();
        Scope scope =
                new Scope(path, unit, graphs.computeIfAbsent(path, absent -> Graph.of(steps)), params, record, owner);
        steps.forEach((local, step) -> {
            String name = owner == null ? local : owner.name + "/" + local;
            scope.nodes.put(local, add(new StepNode(name, local, step, scope, state.record(name), null, 0)));
        });
        return scope;
    }

    private StepNode add(StepNode node) {
        byName.put(node.name, node);
        grow(node);
        return node;
    }
}
