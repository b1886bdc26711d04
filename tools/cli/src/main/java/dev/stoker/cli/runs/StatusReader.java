package dev.stoker.cli.runs;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.Histories;
import dev.stoker.activities.executions.WorkerLiveness;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StageProgress;
import dev.stoker.workflows.engine.Statuses;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.state.RunRef;
import io.grpc.StatusRuntimeException;
import io.temporal.api.enums.v1.HistoryEventFilterType;
import io.temporal.api.failure.v1.Failure;
import io.temporal.api.history.v1.HistoryEvent;
import io.temporal.api.query.v1.WorkflowQuery;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionResponse;
import io.temporal.api.workflowservice.v1.GetWorkflowExecutionHistoryRequest;
import io.temporal.api.workflowservice.v1.QueryWorkflowRequest;
import io.temporal.api.workflowservice.v1.QueryWorkflowResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;

/** Gets a run's status by the cheapest means that works: its result, a query, or a replay of its history here. */
final class StatusReader {
    private static final Duration NOTICE = WorkerLiveness.NOTICE;

    private final Executions executions;
    private final Histories histories;

    StatusReader(Executions executions) {
        this.executions = executions;
        this.histories = new Histories(executions.client());
    }

    static Phase phase(WorkflowExecutionInfo info) {
        return switch (info.getStatus()) {
            case WORKFLOW_EXECUTION_STATUS_COMPLETED -> Phase.Succeeded;
            case WORKFLOW_EXECUTION_STATUS_FAILED, WORKFLOW_EXECUTION_STATUS_TIMED_OUT -> Phase.Failed;
            case WORKFLOW_EXECUTION_STATUS_CANCELED, WORKFLOW_EXECUTION_STATUS_TERMINATED -> Phase.Cancelled;
            default -> Phase.Running;
        };
    }

    RunStatus read(DescribeWorkflowExecutionResponse described) {
        WorkflowExecutionInfo info = described.getWorkflowExecutionInfo();
        if (!Executions.isOpen(info)) {
            return closed(info);
        }
        WorkerLiveness desertion = new WorkerLiveness(described, Instant.now());
        Optional<String> fault = described.getPendingWorkflowTask().getAttempt() > 2 ? fault(info) : Optional.empty();
        boolean unserved = desertion.workflowHasWaited(NOTICE);
        Optional<RunStatus> answer =
                fault.isPresent() || unserved || info.getHistoryLength() <= 2 ? Optional.empty() : queried(info);
        // A worker that answers is there, whatever else seems so.
        boolean deserted = unserved
                || (answer.isEmpty()
                        && (WorkerLiveness.isOrphaned(desertion.queue()) || desertion.hasNoWorker(this::mayBePolled)));
        RunStatus status = answer.orElseGet(() -> replayed(info));
        // The workflow may have its outcome a moment before Temporal has closed it.
        RunStatus open = status.phase().ended() ? status.stillOpen() : status.withProgress(progress(described));
        return fault.or(() -> Stuck.reason(desertion, deserted))
                .map(open::stuckBecause)
                .orElse(open);
    }

    /** Why the run is stuck, as far as that can be told with no query and no replay. */
    Optional<String> stuck(DescribeWorkflowExecutionResponse described) {
        WorkflowExecutionInfo info = described.getWorkflowExecutionInfo();
        if (!Executions.isOpen(info)) {
            return Optional.empty();
        }
        WorkerLiveness desertion = new WorkerLiveness(described, Instant.now());
        Optional<String> fault = described.getPendingWorkflowTask().getAttempt() > 2 ? fault(info) : Optional.empty();
        return fault.or(() -> Stuck.reason(
                desertion, desertion.workflowHasWaited(NOTICE) || desertion.hasNoWorker(this::mayBePolled)));
    }

    private boolean mayBePolled(String queue) {
        return WorkerLiveness.mayBePolled(executions, queue);
    }

    private static Map<String, String> progress(DescribeWorkflowExecutionResponse described) {
        return described.getPendingActivitiesList().stream()
                .filter(activity -> activity.getHeartbeatDetails().getPayloadsCount() > 1)
                .map(activity -> Payloads.converter()
                        .fromPayload(
                                activity.getHeartbeatDetails().getPayloads(1),
                                StageProgress.class,
                                StageProgress.class))
                .collect(Collectors.toMap(StageProgress::step, StageProgress::text, (one, other) -> other));
    }

    private RunStatus closed(WorkflowExecutionInfo info) {
        HistoryEvent last = executions
                .service()
                .getWorkflowExecutionHistory(GetWorkflowExecutionHistoryRequest.newBuilder()
                        .setNamespace(executions.namespace())
                        .setExecution(info.getExecution())
                        .setHistoryEventFilterType(HistoryEventFilterType.HISTORY_EVENT_FILTER_TYPE_CLOSE_EVENT)
                        .build())
                .getHistory()
                .getEvents(0);
        Failure failure = last.getWorkflowExecutionFailedEventAttributes().getFailure();
        io.temporal.api.common.v1.Payloads result = last.hasWorkflowExecutionFailedEventAttributes()
                ? failure.getApplicationFailureInfo().getDetails()
                : last.getWorkflowExecutionCompletedEventAttributes().getResult();
        RunStatus status = result.getPayloadsList().stream()
                .findFirst()
                .map(payload -> Payloads.converter().fromPayload(payload, RunStatus.class, RunStatus.class))
                .filter(whole -> !whole.steps().isEmpty())
                .orElseGet(() -> replayed(info));
        if (status.phase() == phase(info)) {
            return status;
        }
        String reason = last.getWorkflowExecutionTerminatedEventAttributes().getReason();
        String why =
                switch (info.getStatus()) {
                    case WORKFLOW_EXECUTION_STATUS_TERMINATED ->
                        "the run was terminated" + (reason.isEmpty() ? "" : ": " + reason);
                    case WORKFLOW_EXECUTION_STATUS_TIMED_OUT -> "the run passed the timeout of its Temporal workflow";
                    case WORKFLOW_EXECUTION_STATUS_CANCELED -> "the run was cancelled";
                    default -> failure.getMessage();
                };
        String refusal = status.key() == null && last.hasWorkflowExecutionFailedEventAttributes()
                ? failure.getApplicationFailureInfo().getType()
                : null;
        return status.abandoned(phase(info), why, refusal, Executions.time(info.getCloseTime()));
    }

    private Optional<RunStatus> queried(WorkflowExecutionInfo info) {
        try {
            QueryWorkflowResponse answer = executions
                    .service()
                    .withDeadlineAfter(NOTICE.toSeconds() + info.getHistoryLength() / 2_000, TimeUnit.SECONDS)
                    .queryWorkflow(QueryWorkflowRequest.newBuilder()
                            .setNamespace(executions.namespace())
                            .setExecution(info.getExecution())
                            .setQuery(WorkflowQuery.newBuilder().setQueryType("status"))
                            .build());
            return Optional.ofNullable(Payloads.converter()
                    .fromPayloads(0, Optional.of(answer.getQueryResult()), RunStatus.class, RunStatus.class));
        } catch (StatusRuntimeException e) {
            return Optional.empty();
        }
    }

    private RunStatus replayed(WorkflowExecutionInfo info) {
        String id = info.getExecution().getWorkflowId();
        Instant started = Executions.time(info.getStartTime());
        try {
            boolean fresh = info.getHistoryLength() <= 2 && !info.getMemo().containsFields(RunRef.MEMO);
            Optional<RunState> state = fresh
                    ? Optional.empty()
                    : histories.state(id, info.getExecution().getRunId());
            return state.map(Statuses::of)
                    .orElseGet(() -> RunStatus.bare(id, Phase.Pending, "waiting for a worker", started, null));
        } catch (Refused | Unavailable e) {
            return RunStatus.bare(id, Phase.Running, e.getMessage(), started, null);
        }
    }

    /** Temporal shows a workflow whose task keeps failing as merely running. */
    private Optional<String> fault(WorkflowExecutionInfo info) {
        return executions
                .client()
                .streamHistory(
                        info.getExecution().getWorkflowId(), info.getExecution().getRunId())
                .filter(event ->
                        event.hasWorkflowTaskFailedEventAttributes() || event.hasWorkflowTaskCompletedEventAttributes())
                .reduce((earlier, later) -> later)
                .filter(HistoryEvent::hasWorkflowTaskFailedEventAttributes)
                .map(event -> "its workflow keeps failing, and goes on once a worker without this fault takes it: "
                        + Texts.cut(
                                rootCause(event.getWorkflowTaskFailedEventAttributes()
                                        .getFailure()),
                                400));
    }

    private static String rootCause(Failure failure) {
        return failure.hasCause() ? rootCause(failure.getCause()) : failure.getMessage();
    }
}
