package dev.stoker.workflows;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Receipt;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.engine.Engine;
import dev.stoker.workflows.engine.state.RunState;
import io.temporal.common.converter.RawValue;
import io.temporal.failure.CanceledFailure;
import io.temporal.workflow.CancellationScope;
import io.temporal.workflow.DynamicSignalHandler;
import io.temporal.workflow.Promise;
import io.temporal.workflow.Workflow;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The workflow. It loads the run, gives it to a {@link RunLoop}, and turns its last status into the workflow's result.
 * Signals and updates become events for that loop.
 */
public final class PipelineRun implements PipelineWorkflow {
    /** A result above either of these limits leaves out its steps, which the query still gives. */
    private static final int MAX_RESULT_BYTES = 200 << 10;

    private static final int MAX_RESULT_STEPS = 1_000;

    private final EventQueue events = new EventQueue();
    private final SignalHandlers signals = new SignalHandlers(events);
    private final UpdateHandlers updates = new UpdateHandlers(events);
    private final RunLoader loader = new RunLoader(() -> updates.loadFailed(status()));
    private String id = "";
    private @Nullable RunState state;
    private @Nullable Engine engine;

    @Override
    public RunStatus run(@Nullable RawValue definition, @Nullable RawValue options, @Nullable RawValue carried) {
        id = Workflow.getInfo().getWorkflowId();
        Promise<String> cancelRequest = CancellationScope.current().getCancellationRequest();
        cancelRequest.thenApply(reason -> {
            events.add(Engine::cancel);
            return true;
        });
        Workflow.registerListener((DynamicSignalHandler) (name, arguments) -> signals.unknown(name));
        // The engine handles a cancel as an event, so the scope is detached to keep Temporal from cancelling
        // activities and timers itself.
        Workflow.newDetachedCancellationScope(() -> {
                    if (carried != null
                            && Workflow.getInfo().getContinuedExecutionRunId().isPresent()) {
                        execute(Payloads.converter().fromPayload(carried.getPayload(), RunState.class, RunState.class));
                    } else {
                        execute(loader.load(definition, options, signals.rerunsBeforeLoad(), cancelRequest));
                    }
                })
                .run();
        return result();
    }

    private void execute(RunState loaded) {
        RunLoop loop = new RunLoop(loaded, events, updates);
        state = loaded;
        engine = loop.engine();
        signals.loaded(loaded);
        updates.loaded(loaded, loop.engine());
        loop.run();
    }

    /** Returns the status of a run that succeeded, and throws for any other. */
    private RunStatus result() {
        RunStatus status = status();
        boolean tooLarge =
                status.steps().size() > MAX_RESULT_STEPS || Texts.bytes(Json.write(status)) > MAX_RESULT_BYTES;
        RunStatus result = tooLarge ? status.withoutSteps() : status;
        String message = requireNonNullElse(status.message(), "");
        if (status.phase() == Phase.Cancelled && requireNonNull(state).cancelRequested) {
            throw new CanceledFailure(message);
        }
        if (status.phase() != Phase.Succeeded) {
            throw WorkflowFailures.of(message, String.valueOf(status.cause()), result);
        }
        return result;
    }

    /** The state so far. It is read from a replayed instance, to show or rerun a run while no worker is up. */
    public Optional<RunState> state() {
        return Optional.ofNullable(state);
    }

    @Override
    public RunStatus status() {
        return engine == null ? RunStatus.bare(id, Phase.Pending, loader.message(), null, null) : engine.status();
    }

    @Override
    public void rerun(@Nullable RawValue request, @Nullable RawValue requestId) {
        signals.rerun(request, requestId);
    }

    @Override
    public Receipt rerunUpdate(@Nullable RawValue request, @Nullable RawValue requestId) {
        return updates.handle(() -> UpdateRequest.rerun(request, requestId));
    }

    @Override
    public void validateRerun(@Nullable RawValue request, @Nullable RawValue requestId) {
        updates.validate(UpdateRequest.rerun(request, requestId));
    }

    @Override
    public void mark(@Nullable RawValue mark, @Nullable RawValue requestId) {
        signals.mark(mark, requestId);
    }

    @Override
    public Receipt markUpdate(@Nullable RawValue mark, @Nullable RawValue requestId) {
        return updates.handle(() -> UpdateRequest.mark(mark, requestId));
    }

    @Override
    public void validateMark(@Nullable RawValue mark, @Nullable RawValue requestId) {
        updates.validate(UpdateRequest.mark(mark, requestId));
    }

    @Override
    public void approve(@Nullable RawValue decision, @Nullable RawValue requestId) {
        signals.approve(decision, requestId);
    }

    @Override
    public Receipt approveUpdate(@Nullable RawValue decision, @Nullable RawValue requestId) {
        return updates.handle(() -> UpdateRequest.approval(decision, requestId));
    }

    @Override
    public void validateApprove(@Nullable RawValue decision, @Nullable RawValue requestId) {
        updates.validate(UpdateRequest.approval(decision, requestId));
    }

    @Override
    public void pause() {
        events.add(target -> target.pause(true));
    }

    @Override
    public void resume() {
        events.add(target -> target.pause(false));
    }

    @Override
    public void progress(@Nullable RawValue progress) {
        signals.progress(progress);
    }

    @Override
    public void wake(@Nullable RawValue step) {
        // A wait that opens later is looked at then.
        if (engine != null && engine.waits().anyOpen()) {
            signals.wake(step);
        }
    }
}
