package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.expression.RunFacts;
import dev.stoker.definitions.expression.Values;
import dev.stoker.definitions.expression.Variables;
import dev.stoker.definitions.model.PipelineFile;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.StepRecord;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What expressions see from one place in the tree: a step, or with no node a pipeline as a whole. */
record StepVariables(RunFacts facts, Scope scope, @Nullable StepNode node) implements Variables {
    static StepVariables of(RunState state, StepNode node) {
        return new StepVariables(state.setup.facts(), node.scope, node);
    }

    static StepVariables of(RunState state, Scope scope) {
        return new StepVariables(state.setup.facts(), scope, null);
    }

    @Override
    public @Nullable Object variable(String name) {
        StepNode fanOut = node == null ? null : node.fanOut;
        return switch (name) {
            case "params" -> Values.normalize(scope.params);
            case "run" -> run();
            case "item" ->
                node == null || fanOut == null
                        ? null
                        : Values.normalize(
                                requireNonNull(fanOut.record.fanOut().items()).get(node.index));
            case "index" -> node == null || fanOut == null ? null : (long) node.index;
            case "success" -> node != null && Conditions.allSucceeded(node);
            case "failure" -> node != null && Conditions.anyFailed(node);
            default -> null;
        };
    }

    @Override
    public int revision() {
        return facts.revision();
    }

    private Map<String, Object> run() {
        Map<String, Object> run = facts.fields();
        Outcome result = scope.stepsOutcome();
        if (result != null) {
            run.put("phase", result.phase().name());
            run.put("message", requireNonNullElse(result.message(), ""));
        }
        return run;
    }

    @Override
    public Map<String, Object> step(String name) {
        StepNode step = scope.node(name);
        StepRecord record = step.record;
        Map<String, Object> fields = new LinkedHashMap<>();
        fields.put("phase", record.phase().name());
        fields.put("outputs", step.isFanOut() ? gatherOutputs(step) : record.outputs());
        fields.put("cause", record.cause() == null ? "" : record.cause().name());
        fields.put("message", requireNonNullElse(record.message(), ""));
        return fields;
    }

    /** Each output as a list in the items' order, with nothing for an item that did not give it. {@link ResultWarnings} reports those. */
    private Map<String, List<String>> gatherOutputs(StepNode fanOut) {
        Map<String, List<String>> lists = new LinkedHashMap<>();
        fanOut.readOutputs().stream()
                .filter(output -> !output.equals(PipelineFile.ALL_OUTPUTS))
                .forEach(output -> lists.put(output, new ArrayList<>()));
        for (StepNode item : fanOut.items) {
            item.record
                    .outputs()
                    .forEach((output, value) -> lists.computeIfAbsent(output, absent -> new ArrayList<>())
                            .add(value));
        }
        return lists;
    }
}
