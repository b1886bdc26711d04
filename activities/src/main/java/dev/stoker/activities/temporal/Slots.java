package dev.stoker.activities.temporal;

import dev.stoker.activities.executions.Executions;
import dev.stoker.workflows.Markdown;
import dev.stoker.workflows.state.AttemptRef;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.temporal.api.common.v1.WorkflowExecution;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionResponse;
import io.temporal.api.workflowservice.v1.TerminateWorkflowExecutionRequest;
import io.temporal.client.WorkflowExecutionAlreadyStarted;
import io.temporal.client.WorkflowOptions;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * The slots of pools. A slot is a workflow id, which Temporal gives to one execution at a time: holding it is having
 * started that workflow, on a queue that nobody polls. Its memo names the holder, so any waiter can free a stale one.
 */
record Slots(Executions executions) {
    private static final String HOLDER = "holder";

    record Slot(WorkflowExecution execution, AttemptRef holder) {}

    static List<String> ids(String pool, int size) {
        return IntStream.range(0, size)
                .mapToObj(number -> "stoker-pool/" + pool + "/" + number)
                .toList();
    }

    /** Empty if it is free. */
    Optional<Slot> find(String id) {
        return executions
                .describe(id)
                .map(DescribeWorkflowExecutionResponse::getWorkflowExecutionInfo)
                .filter(Executions::isOpen)
                .flatMap(info -> Executions.memo(info, HOLDER, AttemptRef.class)
                        .map(holder -> new Slot(info.getExecution(), holder)));
    }

    /** Empty if another was first. */
    Optional<Slot> take(String id, AttemptRef holder) {
        WorkflowOptions options = WorkflowOptions.newBuilder()
                .setWorkflowId(id)
                .setTaskQueue("stoker-pool-slots")
                .setMemo(Map.of(HOLDER, holder))
                .setStaticSummary(Markdown.summary("held by " + holder.run().id() + ", step " + holder.step()))
                .build();
        try {
            return Optional.of(new Slot(
                    executions
                            .client()
                            .newUntypedWorkflowStub("PoolSlot", options)
                            .start(),
                    holder));
        } catch (WorkflowExecutionAlreadyStarted e) {
            return Optional.empty();
        }
    }

    /** Names the execution, so that it never frees a slot that somebody else has taken since. */
    void free(Slot slot, String why) {
        try {
            executions
                    .service()
                    .terminateWorkflowExecution(TerminateWorkflowExecutionRequest.newBuilder()
                            .setNamespace(executions.namespace())
                            .setWorkflowExecution(slot.execution())
                            .setReason(why)
                            .build());
        } catch (StatusRuntimeException e) {
            if (e.getStatus().getCode() != Status.Code.NOT_FOUND) {
                throw e;
            }
        }
    }
}
