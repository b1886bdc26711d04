package dev.stoker.workflows;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.api.Decision;
import dev.stoker.workflows.api.Progress;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.engine.Engine;
import dev.stoker.workflows.engine.state.RunState;
import io.temporal.common.converter.RawValue;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Turns signals into events. A signal has no reply, so one that cannot be used becomes a warning on the run. */
final class SignalHandlers {
    private final EventQueue events;
    private final List<Rerun> rerunsBeforeLoad = new ArrayList<>();
    private final List<String> warningsBeforeLoad = new ArrayList<>();
    private @Nullable RunState state;

    SignalHandlers(EventQueue events) {
        this.events = events;
    }

    /** A rerun that comes with the start makes this execution go on from the last one with the same id. */
    List<Rerun> rerunsBeforeLoad() {
        return List.copyOf(rerunsBeforeLoad);
    }

    void loaded(RunState loaded) {
        state = loaded;
        warningsBeforeLoad.forEach(loaded::warn);
    }

    void rerun(@Nullable RawValue argument, @Nullable RawValue requestId) {
        addRerun(PipelineWorkflow.RERUN, Signals::rerun, argument, requestId);
    }

    void mark(@Nullable RawValue argument, @Nullable RawValue requestId) {
        addRerun(PipelineWorkflow.MARK, Signals::mark, argument, requestId);
    }

    private void addRerun(
            String signal,
            Function<@Nullable RawValue, Rerun> reader,
            @Nullable RawValue argument,
            @Nullable RawValue requestId) {
        Rerun rerun;
        try {
            Rerun valid = reader.apply(argument);
            addOnce(requestId, engine -> engine.requestRerun(valid));
            rerun = valid;
        } catch (BadValue e) {
            events.add(engine -> ignore(signal, e.explained()));
            // If the signal came with the start, the run must be refused rather than started afresh. A step that
            // cannot exist has that effect.
            rerun = new Rerun(Signals.excerpt(argument));
        }
        if (state == null) {
            rerunsBeforeLoad.add(rerun);
        }
    }

    void approve(@Nullable RawValue argument, @Nullable RawValue requestId) {
        try {
            Decision decision = Signals.decision(argument);
            addOnce(requestId, engine -> engine.decide(decision));
        } catch (BadValue e) {
            events.add(engine -> ignore(PipelineWorkflow.APPROVE, e.explained()));
        }
    }

    void progress(@Nullable RawValue argument) {
        try {
            Progress progress = Signals.progress(argument);
            events.add(engine -> engine.progress(progress));
        } catch (BadValue e) {
            ignore("progress", e.explained());
        }
    }

    void wake(@Nullable RawValue argument) {
        try {
            String step = Signals.step(argument);
            events.add(engine -> engine.waits().wake(step));
        } catch (BadValue e) {
            ignore(CalendarActivities.WAKE, e.explained());
        }
    }

    void unknown(String signal) {
        ignore(signal, "a run takes the signals rerun, mark, approve, pause and resume");
    }

    private void addOnce(@Nullable RawValue requestId, Consumer<Engine> request) {
        String id = Signals.requestIdIfValid(requestId);
        boolean beforeLoad = state == null;
        events.add(engine -> {
            RunState run = requireNonNull(state);
            if (!run.hasApplied(id)) {
                run.markApplied(id);
                request.accept(engine);
            } else if (beforeLoad && engine.isDone()) {
                // The duplicate has reopened a closed run, which will close again with the outcome that it had.
                run.markOutcomeNotified();
            }
        });
    }

    /**
     * Adds no event. In older histories such a signal gave the loop no turn, and a turn can start an activity, which
     * would break their replay.
     */
    private void ignore(String signal, String why) {
        String warning = "the signal " + Texts.quote(signal) + " was ignored: " + why;
        if (state == null) {
            warningsBeforeLoad.add(warning);
        } else {
            state.warn(warning);
        }
    }
}
