package dev.stoker.activities.executions;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.SyncWorkflow;
import io.temporal.api.common.v1.Payload;
import io.temporal.api.history.v1.HistoryEvent;
import io.temporal.api.workflowservice.v1.DescribeScheduleResponse;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionResponse;
import io.temporal.client.WorkflowOptions;
import io.temporal.client.WorkflowStub;
import io.temporal.common.converter.DataConverterException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The changes to Schedules that commands have announced, in the history of each pipeline's {@link SyncWorkflow}. */
public record ScheduleChanges(Executions temporal) {
    /** {@code schedule} is null for an undeploy, and {@code at} is by Temporal's clock. */
    public record Change(@Nullable StoredSchedule schedule, Instant at) {}

    /** Returns the workflow, which ends once a worker has recorded the change. */
    public WorkflowStub announce(String pipeline, String taskQueue, @Nullable StoredSchedule schedule) {
        WorkflowStub workflow = temporal.client()
                .newUntypedWorkflowStub(
                        SyncWorkflow.TYPE,
                        WorkflowOptions.newBuilder()
                                .setWorkflowId(workflowId(pipeline, taskQueue))
                                .setTaskQueue(taskQueue)
                                .build());
        Object[] copy = schedule == null
                ? new Object[0]
                : new Object[] {schedule.described().toByteArray()};
        workflow.signalWithStart(SyncWorkflow.CHANGED, copy, new Object[] {pipeline});
        return workflow;
    }

    /** Those that a worker may not have recorded yet, the oldest first. */
    public List<Change> pending(String pipeline, String taskQueue) {
        String id = workflowId(pipeline, taskQueue);
        return temporal
                .describe(id)
                .map(DescribeWorkflowExecutionResponse::getWorkflowExecutionInfo)
                .filter(Executions::isOpen)
                .stream()
                .flatMap(open ->
                        temporal.client().streamHistory(id, open.getExecution().getRunId()))
                .filter(event -> event.getWorkflowExecutionSignaledEventAttributes()
                        .getSignalName()
                        .equals(SyncWorkflow.CHANGED))
                .flatMap(event -> change(pipeline, event).stream())
                .toList();
    }

    /** Empty for a signal that no command of Stoker's sent. */
    private static Optional<Change> change(String pipeline, HistoryEvent signal) {
        List<Payload> arguments =
                signal.getWorkflowExecutionSignaledEventAttributes().getInput().getPayloadsList();
        Instant at = Executions.time(signal.getEventTime()).truncatedTo(ChronoUnit.MILLIS);
        if (arguments.isEmpty()) {
            return Optional.of(new Change(null, at));
        }
        try {
            return Optional.ofNullable(Payloads.converter().fromPayload(arguments.get(0), byte[].class, byte[].class))
                    .flatMap(copy -> parse(pipeline, copy))
                    .map(schedule -> new Change(schedule, at));
        } catch (DataConverterException | ClassCastException e) {
            return Optional.empty();
        }
    }

    private static Optional<StoredSchedule> parse(String pipeline, byte[] copy) {
        try {
            return Optional.of(new StoredSchedule(pipeline, DescribeScheduleResponse.parseFrom(copy)))
                    .filter(StoredSchedule::isPipeline);
        } catch (InvalidProtocolBufferException e) {
            return Optional.empty();
        }
    }

    /** It names the queue, so that a deploy to a queue with no worker does not hold up the next one. */
    private static String workflowId(String pipeline, String taskQueue) {
        return "stoker-sync/" + taskQueue + "/" + pipeline;
    }
}
