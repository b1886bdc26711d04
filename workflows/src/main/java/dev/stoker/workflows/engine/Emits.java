package dev.stoker.workflows.engine;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.expression.Template;
import dev.stoker.definitions.expression.Variables;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.state.Event;
import dev.stoker.workflows.state.Origin;
import dev.stoker.workflows.state.PipelineDay;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Turns the {@code emits} of a step that succeeds into events in the run's outbox. */
final class Emits {
    private Emits() {}

    /** Returns the outcome, or a failure in its place if any of the events is wrong. Then none is emitted. */
    static Outcome apply(RunState state, StepNode node, Outcome outcome, Instant now) {
        if (outcome.phase() != Phase.Succeeded
                || node.isFanOut()
                || isTrial(state.setup.origin())
                || node.step.emits().isEmpty()) {
            return outcome;
        }
        Variables variables = new WithOwnOutputs(StepVariables.of(state, node), outcome.outputs());
        PipelineDay source = new PipelineDay(
                state.setup.run().pipeline(), state.setup.facts().date());
        List<Event> events = new ArrayList<>();
        for (Map.Entry<String, Map<String, String>> emit : node.step.emits().entrySet()) {
            try {
                Map<String, String> values = new TreeMap<>();
                emit.getValue()
                        .forEach((key, text) ->
                                values.put(key, Template.emitted(text).text(variables)));
                events.add(new Event(emit.getKey(), Event.checked(emit.getKey(), values), now, source));
            } catch (BadValue e) {
                return Outcome.failed(
                        Cause.Expression, e.at("emits." + emit.getKey()).explained());
            }
        }
        state.outbox.addAll(events);
        return outcome;
    }

    private static boolean isTrial(@Nullable Origin origin) {
        return origin != null && origin.trial();
    }

    private record WithOwnOutputs(Variables others, Map<String, String> outputs) implements Variables {
        @Override
        public @Nullable Object variable(String name) {
            return others.variable(name);
        }

        @Override
        public Map<String, Object> step(String name) {
            return name.equals(OWN_STEP) ? Map.of("outputs", outputs) : others.step(name);
        }

        @Override
        public int revision() {
            return others.revision();
        }
    }
}
