package dev.stoker.activities.days;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Iterables;
import dev.stoker.activities.executions.Executions;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.state.DayEntry;
import io.temporal.api.common.v1.WorkflowExecution;
import io.temporal.api.enums.v1.HistoryEventFilterType;
import io.temporal.api.history.v1.HistoryEvent;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionResponse;
import io.temporal.api.workflowservice.v1.GetWorkflowExecutionHistoryRequest;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How runs have closed, by Temporal's own record. */
public record RunEnds(Executions executions) {
    private static final int MAX_CAUSE = 300;

    /** The latest execution with this id, unless Temporal has none. */
    public Optional<WorkflowExecutionInfo> find(String id) {
        return executions.describe(id).map(DescribeWorkflowExecutionResponse::getWorkflowExecutionInfo);
    }

    public boolean isOpen(String id) {
        return find(id).filter(Executions::isOpen).isPresent();
    }

    /** Why a closed execution did not succeed, or null if it did. */
    public @Nullable String failure(WorkflowExecutionInfo closed) {
        return switch (closed.getStatus()) {
            case WORKFLOW_EXECUTION_STATUS_COMPLETED -> null;
            case WORKFLOW_EXECUTION_STATUS_CANCELED -> "it was cancelled";
            case WORKFLOW_EXECUTION_STATUS_TERMINATED -> "it was terminated";
            case WORKFLOW_EXECUTION_STATUS_TIMED_OUT -> "Temporal timed it out";
            default ->
                Texts.cut(
                        lastEvent(closed.getExecution())
                                .getWorkflowExecutionFailedEventAttributes()
                                .getFailure()
                                .getMessage(),
                        MAX_CAUSE);
        };
    }

    /** The same for a run that Temporal has dropped, from the calendar's entry. */
    static @Nullable String failure(Optional<DayEntry> recorded) {
        DayEntry entry = recorded.filter(last -> last.state().hasEnded()).orElse(null);
        if (entry == null) {
            return "neither Temporal nor the calendar knows how it ended";
        }
        return entry.state().hasSucceeded() ? null : requireNonNullElse(entry.reason(), "it ended as " + entry.state());
    }

    /** The execution must have closed. */
    public HistoryEvent lastEvent(WorkflowExecution execution) {
        return requireNonNull(Iterables.getLast(executions
                .service()
                .getWorkflowExecutionHistory(GetWorkflowExecutionHistoryRequest.newBuilder()
                        .setNamespace(executions.namespace())
                        .setExecution(execution)
                        .setWaitNewEvent(true)
                        .setHistoryEventFilterType(HistoryEventFilterType.HISTORY_EVENT_FILTER_TYPE_CLOSE_EVENT)
                        .build())
                .getHistory()
                .getEventsList()));
    }
}
