package dev.stoker.workflows.engine;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.expression.Template;
import dev.stoker.definitions.expression.Variables;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.definitions.model.StepKind;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Outputs;
import dev.stoker.definitions.run.ParamValues;
import dev.stoker.workflows.engine.state.RunState;
import java.util.LinkedHashMap;
import java.util.Map;

/** What goes into a pipeline, and what comes out of it. */
final class SubPipelines {
    private SubPipelines() {}

    /** The path of the file that a step calls. */
    static String path(StepNode step) {
        return Locations.resolve(
                /* from= */ step.scope.path, /* location= */ ((StepKind.PipelineCall) step.kind).file());
    }

    static Pipeline of(RunState state, StepNode step) {
        return state.setup.definition().file(path(step)).pipeline();
    }

    /** The parameters of a step's sub-pipeline, with their defaults. Throws {@link BadValue}. */
    static Map<String, Object> params(RunState state, StepNode step) {
        Object given = ((Map<?, ?>) requireNonNull(step.step.task().get("pipeline"))).get("params");
        return ParamValues.resolve(
                of(state, step).params(),
                given == null ? Map.of() : (Map<?, ?>) Template.fill(given, StepVariables.of(state, step), true),
                state.setup.facts(),
                (name, problem) -> {
                    throw problem;
                });
    }

    /** The outcome of a pipeline, the run's own too, whose steps have succeeded. */
    static Outcome outputs(RunState state, Scope scope) {
        Variables variables = StepVariables.of(state, scope);
        Map<String, String> outputs = new LinkedHashMap<>();
        try {
            scope.pipeline
                    .outputs()
                    .forEach((name, text) ->
                            outputs.put(name, Template.parse(text).text(variables)));
        } catch (BadValue e) {
            return Outcome.failed(Cause.Expression, "the pipeline's outputs: " + e.explained());
        }
        return ResultBudget.bytes(outputs) > Outputs.TEXT_BYTES
                ? Outcome.failed(Cause.BadOutput, "the pipeline's outputs pass the size limit of 256 KiB")
                : Outcome.succeeded(outputs);
    }
}
