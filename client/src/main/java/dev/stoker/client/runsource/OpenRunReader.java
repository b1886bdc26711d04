package dev.stoker.client.runsource;

import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.WorkerLiveness;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StageProgress;
import io.grpc.StatusRuntimeException;
import io.temporal.api.common.v1.WorkflowExecution;
import io.temporal.api.failure.v1.Failure;
import io.temporal.api.history.v1.HistoryEvent;
import io.temporal.api.query.v1.WorkflowQuery;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionResponse;
import io.temporal.api.workflowservice.v1.QueryWorkflowRequest;
import io.temporal.api.workflowservice.v1.QueryWorkflowResponse;
import java.time.Clock;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;

/** Reads an open run: by a query if a worker answers, and otherwise by a replay. */
final class OpenRunReader {
    /** A worker that has to replay the history gets one more second to answer for this many events. */
    private static final int EVENTS_PER_SECOND = 2_000;

    private final Executions executions;
    private final Clock clock;

    OpenRunReader(Executions executions, Clock clock) {
        this.executions = executions;
        this.clock = clock;
    }

    StatusReading read(DescribeWorkflowExecutionResponse described) {
        WorkflowExecutionInfo info = described.getWorkflowExecutionInfo();
        WorkerLiveness liveness = new WorkerLiveness(described, clock.instant());
        Optional<String> taskFailure = repeatedTaskFailure(described);
        boolean taskIsWaiting = liveness.workflowHasWaited(WorkerLiveness.PICKUP_TIME);
        boolean mayAnswer = taskFailure.isEmpty() && !taskIsWaiting && !ReplayedStatus.isUntouched(info);
        Optional<RunStatus> answer = mayAnswer ? query(info) : Optional.empty();
        // An answer proves that there is a worker, whatever the other signs say.
        boolean hasNoWorker = taskIsWaiting
                || (answer.isEmpty()
                        && (WorkerLiveness.isOrphaned(liveness.queue()) || liveness.hasNoWorker(this::mayBePolled)));
        RunStatus status = answer.orElseGet(() -> new ReplayedStatus(executions).of(info));
        // The workflow may have its outcome a moment before Temporal has closed it.
        RunStatus open = status.phase().ended() ? status.stillOpen() : status.withProgress(progressByStep(described));
        Optional<String> stuck = taskFailure.or(() -> StuckReason.of(liveness, hasNoWorker));
        return new StatusReading(stuck.map(open::stuckBecause).orElse(open), answer.isPresent());
    }

    /** Why the run is stuck, as far as that can be told with no query and no replay. */
    Optional<String> stuck(DescribeWorkflowExecutionResponse described) {
        WorkerLiveness liveness = new WorkerLiveness(described, clock.instant());
        return repeatedTaskFailure(described)
                .or(() -> StuckReason.of(
                        liveness,
                        liveness.workflowHasWaited(WorkerLiveness.PICKUP_TIME)
                                || liveness.hasNoWorker(this::mayBePolled)));
    }

    private boolean mayBePolled(String queue) {
        return WorkerLiveness.mayBePolled(executions, queue);
    }

    /** A Spark step reports its stages in the second detail of its activity's heartbeat. */
    private static Map<String, String> progressByStep(DescribeWorkflowExecutionResponse described) {
        return described.getPendingActivitiesList().stream()
                .filter(activity -> activity.getHeartbeatDetails().getPayloadsCount() > 1)
                .map(activity -> activity.getHeartbeatDetails().getPayloads(1))
                .map(detail -> Payloads.converter().fromPayload(detail, StageProgress.class, StageProgress.class))
                .collect(Collectors.toMap(StageProgress::step, StageProgress::text, (first, second) -> second));
    }

    private Optional<RunStatus> query(WorkflowExecutionInfo info) {
        long timeoutSeconds = WorkerLiveness.PICKUP_TIME.toSeconds() + info.getHistoryLength() / EVENTS_PER_SECOND;
        QueryWorkflowRequest request = QueryWorkflowRequest.newBuilder()
                .setNamespace(executions.namespace())
                .setExecution(info.getExecution())
                .setQuery(WorkflowQuery.newBuilder().setQueryType("status"))
                .build();
        try {
            QueryWorkflowResponse answer = executions
                    .service()
                    .withDeadlineAfter(timeoutSeconds, TimeUnit.SECONDS)
                    .queryWorkflow(request);
            return Optional.ofNullable(Payloads.converter()
                    .fromPayloads(0, Optional.of(answer.getQueryResult()), RunStatus.class, RunStatus.class));
        } catch (StatusRuntimeException e) {
            return Optional.empty();
        }
    }

    /** Temporal shows a workflow whose task keeps failing as merely running, so the reason is read from the history. */
    private Optional<String> repeatedTaskFailure(DescribeWorkflowExecutionResponse described) {
        if (described.getPendingWorkflowTask().getAttempt() <= 2) {
            return Optional.empty();
        }
        WorkflowExecution execution = described.getWorkflowExecutionInfo().getExecution();
        return executions
                .client()
                .streamHistory(execution.getWorkflowId(), execution.getRunId())
                .filter(event ->
                        event.hasWorkflowTaskFailedEventAttributes() || event.hasWorkflowTaskCompletedEventAttributes())
                .reduce((earlier, later) -> later)
                .filter(HistoryEvent::hasWorkflowTaskFailedEventAttributes)
                .map(event ->
                        rootCause(event.getWorkflowTaskFailedEventAttributes().getFailure()))
                .map(cause -> "its workflow keeps failing, and goes on once a worker without this fault takes it: "
                        + Texts.cut(cause, 400));
    }

    private static String rootCause(Failure failure) {
        return failure.hasCause() ? rootCause(failure.getCause()) : failure.getMessage();
    }
}
