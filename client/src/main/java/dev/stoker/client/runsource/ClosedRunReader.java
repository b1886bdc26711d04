package dev.stoker.client.runsource;

import static java.util.Objects.requireNonNull;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.store.SavedRuns;
import dev.stoker.activities.store.Store;
import dev.stoker.client.connection.StoreLocator;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.state.RunRef;
import io.temporal.api.enums.v1.HistoryEventFilterType;
import io.temporal.api.enums.v1.WorkflowExecutionStatus;
import io.temporal.api.failure.v1.Failure;
import io.temporal.api.history.v1.HistoryEvent;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.api.workflowservice.v1.GetWorkflowExecutionHistoryRequest;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeoutException;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads a closed execution from its result. A cancelled run has no result and a large run's has no steps, so those are
 * read from the store. The history is replayed only if the store has no record of this very execution.
 */
final class ClosedRunReader {
    private static final Logger LOG = LoggerFactory.getLogger(ClosedRunReader.class);
    private static final Duration STORE_TIMEOUT = Duration.ofSeconds(5);

    private final Executions executions;
    private final StoreLocator stores;

    ClosedRunReader(Executions executions, StoreLocator stores) {
        this.executions = executions;
        this.stores = stores;
    }

    static Phase phase(WorkflowExecutionInfo info) {
        return switch (info.getStatus()) {
            case WORKFLOW_EXECUTION_STATUS_COMPLETED -> Phase.Succeeded;
            case WORKFLOW_EXECUTION_STATUS_FAILED, WORKFLOW_EXECUTION_STATUS_TIMED_OUT -> Phase.Failed;
            case WORKFLOW_EXECUTION_STATUS_CANCELED, WORKFLOW_EXECUTION_STATUS_TERMINATED -> Phase.Cancelled;
            default -> Phase.Running;
        };
    }

    RunStatus read(WorkflowExecutionInfo info) {
        HistoryEvent closeEvent = closeEvent(info);
        Optional<RunStatus> result = resultIn(closeEvent);
        RunStatus status = result.filter(whole -> !whole.steps().isEmpty())
                .or(() -> fromStore(info, result))
                .orElseGet(() -> new ReplayedStatus(executions).of(info));
        return status.phase() == phase(info) ? status : closedFromOutside(status, info, closeEvent);
    }

    private HistoryEvent closeEvent(WorkflowExecutionInfo info) {
        GetWorkflowExecutionHistoryRequest request = GetWorkflowExecutionHistoryRequest.newBuilder()
                .setNamespace(executions.namespace())
                .setExecution(info.getExecution())
                .setHistoryEventFilterType(HistoryEventFilterType.HISTORY_EVENT_FILTER_TYPE_CLOSE_EVENT)
                .build();
        return executions
                .service()
                .getWorkflowExecutionHistory(request)
                .getHistory()
                .getEvents(0);
    }

    /** A failed run carries its status in the failure's details. */
    private static Optional<RunStatus> resultIn(HistoryEvent closeEvent) {
        var payloads = closeEvent.hasWorkflowExecutionFailedEventAttributes()
                ? failureIn(closeEvent).getApplicationFailureInfo().getDetails()
                : closeEvent.getWorkflowExecutionCompletedEventAttributes().getResult();
        return payloads.getPayloadsList().stream()
                .findFirst()
                .map(payload -> Payloads.converter().fromPayload(payload, RunStatus.class, RunStatus.class));
    }

    private static Failure failureIn(HistoryEvent closeEvent) {
        return closeEvent.getWorkflowExecutionFailedEventAttributes().getFailure();
    }

    /**
     * A run and its reruns share one record, which stays that of an earlier execution if a later one was terminated or
     * could not save. So a record counts only if it is shown to be this execution's.
     */
    private Optional<RunStatus> fromStore(WorkflowExecutionInfo info, Optional<RunStatus> result) {
        Optional<RunRef> run = Executions.memo(info, RunRef.MEMO, RunRef.class);
        if (run.isEmpty()) {
            return Optional.empty();
        }
        if (result.isPresent()) {
            // The result has the time of the close, so no other execution's record equals it.
            return findRecord(run.get(), saved -> saved.withoutSteps().equals(result.get()));
        }
        if (info.getStatus() == WorkflowExecutionStatus.WORKFLOW_EXECUTION_STATUS_CANCELED) {
            // Both times come from Temporal's clock, and an earlier execution had closed before this one started.
            Instant started = Executions.time(info.getStartTime());
            return findRecord(
                    run.get(),
                    saved -> saved.phase() == Phase.Cancelled
                            && saved.endedAt() != null
                            && saved.endedAt().isAfter(started));
        }
        return Optional.empty();
    }

    /** The history has the same answer, so a store that hangs is not waited for. */
    private Optional<RunStatus> findRecord(RunRef run, Predicate<RunStatus> isOfExecution) {
        FutureTask<Optional<RunStatus>> read = new FutureTask<>(() -> readRecord(run, isOfExecution));
        Thread reader = new Thread(read, "closed-run-reader");
        reader.setDaemon(true);
        reader.start();
        try {
            return requireNonNull(Uninterruptibles.getUninterruptibly(read, STORE_TIMEOUT));
        } catch (TimeoutException e) {
            read.cancel(true);
            LOG.debug("the store does not answer, so the history of {} is replayed", run.id());
            return Optional.empty();
        } catch (ExecutionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e);
        }
    }

    private Optional<RunStatus> readRecord(RunRef run, Predicate<RunStatus> isOfExecution) {
        try {
            Store store = stores.configured(run.namespace());
            SavedRuns saved = new SavedRuns(store);
            Optional<RunStatus> onThisMachine = saved.find(run).filter(isOfExecution);
            if (onThisMachine.isPresent()) {
                return onThisMachine;
            }
            store.mirror().pull(store.layout().status(run));
            return saved.find(run).filter(isOfExecution);
        } catch (Refused | Unavailable | BadValue e) {
            LOG.debug("the store cannot be read, so the history of {} is replayed: {}", run.id(), Texts.reason(e));
            return Optional.empty();
        }
    }

    /** The status of a run whose workflow had no chance to say how it ended. */
    private static RunStatus closedFromOutside(RunStatus last, WorkflowExecutionInfo info, HistoryEvent closeEvent) {
        String reason =
                closeEvent.getWorkflowExecutionTerminatedEventAttributes().getReason();
        String why =
                switch (info.getStatus()) {
                    case WORKFLOW_EXECUTION_STATUS_TERMINATED ->
                        "the run was terminated" + (reason.isEmpty() ? "" : ": " + reason);
                    case WORKFLOW_EXECUTION_STATUS_TIMED_OUT -> "the run passed the timeout of its Temporal workflow";
                    case WORKFLOW_EXECUTION_STATUS_CANCELED -> "the run was cancelled";
                    default -> failureIn(closeEvent).getMessage();
                };
        boolean wasRefused = last.key() == null && closeEvent.hasWorkflowExecutionFailedEventAttributes();
        String refusal =
                wasRefused ? failureIn(closeEvent).getApplicationFailureInfo().getType() : null;
        return last.abandoned(phase(info), why, refusal, Executions.time(info.getCloseTime()));
    }
}
