package dev.stoker.activities.temporal;

import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.temporal.Slots.Slot;
import dev.stoker.workflows.Markdown;
import dev.stoker.workflows.state.AttemptRef;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.temporal.api.common.v1.WorkflowExecution;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionResponse;
import io.temporal.api.workflowservice.v1.TerminateWorkflowExecutionRequest;
import io.temporal.client.WorkflowExecutionAlreadyStarted;
import io.temporal.client.WorkflowOptions;
import java.util.Map;
import java.util.Optional;

/**
 * Holds each slot as a workflow id, which Temporal gives to one execution at a time. To take a slot is to start that
 * workflow, on a queue that nobody polls. Its memo names the holder, so any waiter can free a stale slot.
 */
record WorkflowSlots(Executions executions) implements Slots {
    private static final String HOLDER = "holder";

    @Override
    public Optional<Slot> find(String id) {
        return executions
                .describe(id)
                .map(DescribeWorkflowExecutionResponse::getWorkflowExecutionInfo)
                .filter(Executions::isOpen)
                .flatMap(info -> Executions.memo(info, HOLDER, AttemptRef.class)
                        .map(holder -> new Slot(info.getExecution(), holder)));
    }

    @Override
    public Optional<Slot> take(String id, AttemptRef holder) {
        WorkflowOptions options = WorkflowOptions.newBuilder()
                .setWorkflowId(id)
                .setTaskQueue("stoker-pool-slots")
                .setMemo(Map.of(HOLDER, holder))
                .setStaticSummary(Markdown.summary("held by " + holder.run().id() + ", step " + holder.step()))
                .build();
        try {
            WorkflowExecution execution = executions
                    .client()
                    .newUntypedWorkflowStub("PoolSlot", options)
                    .start();
            return Optional.of(new Slot(execution, holder));
        } catch (WorkflowExecutionAlreadyStarted e) {
            return Optional.empty();
        }
    }

    @Override
    public void free(Slot slot, String reason) {
        try {
            executions
                    .service()
                    .terminateWorkflowExecution(TerminateWorkflowExecutionRequest.newBuilder()
                            .setNamespace(executions.namespace())
                            .setWorkflowExecution(slot.execution())
                            .setReason(reason)
                            .build());
        } catch (StatusRuntimeException e) {
            if (e.getStatus().getCode() != Status.Code.NOT_FOUND) {
                throw e;
            }
        }
    }
}
