package dev.stoker.client.runsource;

import dev.stoker.activities.executions.Executions;
import dev.stoker.client.api.ClientErrors;
import dev.stoker.client.api.StokerException;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.api.RequestId;
import dev.stoker.workflows.api.RequestRefused;
import io.grpc.StatusRuntimeException;
import io.temporal.api.common.v1.WorkflowExecution;
import io.temporal.api.enums.v1.UpdateWorkflowExecutionLifecycleStage;
import io.temporal.api.failure.v1.Failure;
import io.temporal.api.update.v1.Input;
import io.temporal.api.update.v1.Meta;
import io.temporal.api.update.v1.Request;
import io.temporal.api.update.v1.WaitPolicy;
import io.temporal.api.workflowservice.v1.UpdateWorkflowExecutionRequest;
import io.temporal.api.workflowservice.v1.UpdateWorkflowExecutionResponse;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sends an approval or a rerun as a Temporal Update. It calls the service itself, since the SDK's call has no timeout. */
record RunUpdates(Executions executions, Duration timeout) {
    private static final Logger LOG = LoggerFactory.getLogger(RunUpdates.class);

    /**
     * Returns true if the run has applied the request, and throws a {@link StokerException} if the run refused it. False
     * means that there was no verdict: no worker answered, the worker or the server has no updates, or the run has
     * closed. The request may still take effect then, so it can be repeated only with the same id.
     */
    boolean tryApply(String id, RunControl control, Object request, RequestId requestId) {
        UpdateWorkflowExecutionResponse response;
        try {
            response = executions
                    .service()
                    .withDeadlineAfter(timeout.toMillis(), TimeUnit.MILLISECONDS)
                    .updateWorkflowExecution(updateOf(id, control, request, requestId));
        } catch (StatusRuntimeException e) {
            LOG.debug("the update of {} got no answer: {}", id, Texts.reason(e));
            return false;
        }
        Failure failure = response.getOutcome().getFailure();
        Optional<RequestRefused.Reason> refusal = RequestRefused.Reason.ofFailureType(
                failure.getApplicationFailureInfo().getType());
        if (refusal.isPresent()) {
            throw ClientErrors.of(new RequestRefused(refusal.get(), failure.getMessage()));
        }
        return response.getOutcome().hasSuccess();
    }

    private UpdateWorkflowExecutionRequest updateOf(
            String id, RunControl control, Object request, RequestId requestId) {
        Meta.Builder meta = Meta.newBuilder()
                .setUpdateId(requestId.requestId())
                .setIdentity(executions.client().getOptions().getIdentity());
        Input.Builder input = Input.newBuilder()
                .setName(control.wireName())
                .setArgs(Payloads.converter().toPayloads(request, requestId).orElseThrow());
        WaitPolicy.Builder untilCompleted = WaitPolicy.newBuilder()
                .setLifecycleStage(
                        UpdateWorkflowExecutionLifecycleStage.UPDATE_WORKFLOW_EXECUTION_LIFECYCLE_STAGE_COMPLETED);
        return UpdateWorkflowExecutionRequest.newBuilder()
                .setNamespace(executions.namespace())
                .setWorkflowExecution(WorkflowExecution.newBuilder().setWorkflowId(id))
                .setWaitPolicy(untilCompleted)
                .setRequest(Request.newBuilder().setMeta(meta).setInput(input))
                .build();
    }
}
