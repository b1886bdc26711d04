package dev.stoker.client.calendar;

import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.EventRecords;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.WorkerLiveness;
import dev.stoker.activities.kubeapi.ServedStore;
import dev.stoker.client.api.Caller;
import dev.stoker.client.api.ClientErrors;
import dev.stoker.client.api.InvalidRequestException;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.connection.ClusterSelection;
import dev.stoker.client.connection.TemporalAccess;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.EmitWorkflow;
import dev.stoker.workflows.api.EmitRequest;
import dev.stoker.workflows.state.Event;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowFailedException;
import io.temporal.client.WorkflowOptions;
import io.temporal.client.WorkflowStub;
import io.temporal.failure.ApplicationFailure;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Records events from outside a run. */
public final class Events {
    private static final Duration WORKER_TIMEOUT = Duration.ofSeconds(10);

    /** {@code recorded} is false if Temporal holds the event for a worker that has not yet taken it. */
    public record Emitted(boolean recorded, List<String> warnings) {}

    private final Backend backend;
    private final Caller caller;

    public Events(Backend backend, Caller caller) {
        this.backend = backend;
        this.caller = caller;
    }

    /** With a server a worker records it, and with none it goes straight to the store. */
    public Emitted emit(EmitRequest request) {
        return ClientErrors.call(() -> {
            EmitRequest checked = new EmitRequest(
                    request.name(),
                    Event.checked(request.name(), request.values()),
                    ClusterSelection.checkedNamespace(request.namespace()));
            return backend.temporal().isConfigured() ? throughWorker(checked) : intoStore(checked);
        });
    }

    private Emitted throughWorker(EmitRequest request) {
        WorkflowClient client =
                TemporalAccess.clientFor(caller, backend.temporal().require("emit"));
        WorkflowStub emission = client.newUntypedWorkflowStub(
                EmitWorkflow.TYPE,
                WorkflowOptions.newBuilder()
                        .setWorkflowId("stoker-emit/" + request.name() + "/" + UUID.randomUUID())
                        .setTaskQueue(backend.taskQueue())
                        .build());
        emission.start(request);
        if (!WorkerLiveness.mayBePolled(new Executions(client), backend.taskQueue())) {
            return new Emitted(false, List.of());
        }
        try {
            return new Emitted(
                    true, List.of(emission.getResult(WORKER_TIMEOUT.toSeconds(), TimeUnit.SECONDS, String[].class)));
        } catch (TimeoutException e) {
            return new Emitted(false, List.of());
        } catch (WorkflowFailedException e) {
            throw new InvalidRequestException(
                    e.getCause() instanceof ApplicationFailure cause ? cause.getOriginalMessage() : Texts.reason(e));
        }
    }

    private Emitted intoStore(EmitRequest request) {
        CalendarStore calendar = new CalendarStore(
                ServedStore.own(backend.env()), backend.temporal().namespace());
        Event event =
                new Event(request.name(), request.values(), backend.clock().instant(), null);
        boolean isNew = calendar.events().add(EventRecords.scopeOf(request.namespace()), event);
        return new Emitted(true, isNew ? List.of() : List.of(EventRecords.repeatWarning(event)));
    }
}
