package dev.stoker.workflows;

import static java.util.Objects.requireNonNull;

import dev.stoker.workflows.api.Receipt;
import dev.stoker.workflows.api.RequestRefused;
import dev.stoker.workflows.api.RequestRefused.Reason;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.engine.Engine;
import dev.stoker.workflows.engine.RequestChecks;
import dev.stoker.workflows.engine.state.RunState;
import io.temporal.workflow.CompletablePromise;
import io.temporal.workflow.Workflow;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Validates and answers updates. An accepted update joins the same queue as signals and activities' results, and is
 * checked again when its turn comes, since an event ahead of it may have changed the run.
 *
 * <p>Temporal does not replay validators, but it does replay that second check. A change to what {@link RequestChecks}
 * lets through therefore needs {@code Workflow.getVersion}.
 */
final class UpdateHandlers {
    private record Loaded(RunState state, Engine engine) {}

    private final EventQueue events;

    /** The accepted updates whose handlers have not returned. */
    private final Map<CompletablePromise<Receipt>, UpdateRequest> unanswered = new LinkedHashMap<>();

    private @Nullable Loaded run;

    /** The run's status from the first failure of its load, after which it may take an hour or never load. */
    private @Nullable RunStatus notLoaded;

    /** Whether the loop is waiting for the final clean-up, and so delivers no events. */
    private boolean closing;

    UpdateHandlers(EventQueue events) {
        this.events = events;
    }

    void loaded(RunState state, Engine engine) {
        run = new Loaded(state, engine);
        notLoaded = null;
    }

    /** Refuses the updates that waited for the load, and all that come until it succeeds. */
    void loadFailed(RunStatus status) {
        notLoaded = status;
        unanswered.forEach((answer, request) -> answer.completeExceptionally(refusalOf(request, status)));
        Workflow.await(unanswered::isEmpty);
    }

    void setClosing(boolean closing) {
        this.closing = closing;
    }

    /**
     * Delivers all events, and lets the handlers return their answers. Call this last before the execution ends, or
     * Temporal would fail updates that the run has applied. It stays within the current workflow task.
     */
    void answerAll(Engine engine) {
        do {
            events.deliverTo(engine);
            Workflow.await(() -> unanswered.isEmpty() || !events.isEmpty());
        } while (!events.isEmpty());
    }

    /** Refuses only what is certain. While the run is loading or has events to take in, the handler decides. */
    void validate(UpdateRequest request) {
        if (notLoaded != null) {
            throw refusalOf(request, notLoaded);
        }
        if (run != null && (closing || events.isEmpty())) {
            check(request, run);
        }
    }

    /** In a handler any exception but one of Temporal's would fail the workflow task, so a refusal is converted here. */
    Receipt handle(Supplier<UpdateRequest> request) {
        try {
            return awaitAnswer(request.get());
        } catch (RequestRefused refusal) {
            throw WorkflowFailures.of(refusal);
        }
    }

    private Receipt awaitAnswer(UpdateRequest request) {
        if (notLoaded != null) {
            throw refusalOf(request, notLoaded);
        }
        if (closing) {
            // The clean-up can take long, so the caller is answered now. No step can change in the meantime, and the
            // loop delivers its events before it lets the workflow close.
            return accept(request, () -> events.add(request::apply));
        }
        CompletablePromise<Receipt> answer = Workflow.newPromise();
        unanswered.put(answer, request);
        events.add(engine -> applyInTurn(request, engine, answer));
        try {
            return answer.get();
        } finally {
            unanswered.remove(answer);
        }
    }

    private void applyInTurn(UpdateRequest request, Engine engine, CompletablePromise<Receipt> answer) {
        if (answer.isCompleted()) {
            // It was refused while the run could not be loaded.
            return;
        }
        engine.settle();
        try {
            answer.complete(accept(request, () -> request.apply(engine)));
        } catch (RequestRefused refusal) {
            answer.completeExceptionally(refusal);
        }
    }

    private Receipt accept(UpdateRequest request, Runnable apply) {
        Loaded loaded = requireNonNull(run);
        Receipt receipt = check(request, loaded);
        if (!receipt.duplicate()) {
            loaded.state().markApplied(request.id());
            apply.run();
        }
        return receipt;
    }

    private static Receipt check(UpdateRequest request, Loaded run) {
        if (run.state().hasApplied(request.id())) {
            return new Receipt(request.step(), true);
        }
        return new Receipt(request.check(run.engine()), false);
    }

    private static RequestRefused refusalOf(UpdateRequest request, RunStatus notLoaded) {
        try {
            request.check(notLoaded);
            return new RequestRefused(Reason.CONFLICT, notLoaded.id() + " has not loaded, so it has nothing to rerun");
        } catch (RequestRefused refusal) {
            return refusal;
        }
    }
}
