package dev.stoker.activities.executions;

import com.google.protobuf.Timestamp;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.state.RunRef;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.temporal.api.common.v1.WorkflowExecution;
import io.temporal.api.enums.v1.WorkflowExecutionStatus;
import io.temporal.api.errordetails.v1.NamespaceNotFoundFailure;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.api.workflowservice.v1.DescribeNamespaceRequest;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionRequest;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionResponse;
import io.temporal.api.workflowservice.v1.WorkflowServiceGrpc;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowExecutionMetadata;
import io.temporal.serviceclient.StatusUtils;
import java.time.Instant;
import java.util.Optional;
import java.util.stream.Stream;

/** Asks Temporal about executions. If Temporal cannot be reached the methods throw, so an empty answer always means "none". */
public record Executions(WorkflowClient client) {
    public String namespace() {
        return client.getOptions().getNamespace();
    }

    public WorkflowServiceGrpc.WorkflowServiceBlockingStub service() {
        return client.getWorkflowServiceStubs().blockingStub();
    }

    /** Throws if there is no such execution. */
    public DescribeWorkflowExecutionResponse describe(WorkflowExecution execution) {
        return service()
                .describeWorkflowExecution(DescribeWorkflowExecutionRequest.newBuilder()
                        .setNamespace(namespace())
                        .setExecution(execution)
                        .build());
    }

    /** The latest execution with this id. */
    public Optional<DescribeWorkflowExecutionResponse> describe(String id) {
        try {
            return Optional.of(
                    describe(WorkflowExecution.newBuilder().setWorkflowId(id).build()));
        } catch (StatusRuntimeException e) {
            if (e.getStatus().getCode() == Status.Code.NOT_FOUND
                    && !StatusUtils.hasFailure(e, NamespaceNotFoundFailure.class)) {
                return Optional.empty();
            }
            throw e;
        }
    }

    public static boolean isOpen(WorkflowExecutionInfo info) {
        return info.getStatus() == WorkflowExecutionStatus.WORKFLOW_EXECUTION_STATUS_RUNNING
                || info.getStatus() == WorkflowExecutionStatus.WORKFLOW_EXECUTION_STATUS_CONTINUED_AS_NEW
                || !info.hasCloseTime();
    }

    /** When the run closed, or empty while it is open. An execution with no memo yet counts as open, since it may be a rerun that is loading. */
    public Optional<Instant> closedAt(RunRef run) {
        return closedAt(run, describe(run.id()));
    }

    public static Optional<Instant> closedAt(RunRef run, Optional<DescribeWorkflowExecutionResponse> described) {
        WorkflowExecutionInfo info = described
                .map(DescribeWorkflowExecutionResponse::getWorkflowExecutionInfo)
                .orElse(null);
        if (info == null) {
            return Optional.of(Instant.EPOCH);
        } else if (!isOpen(info)) {
            return Optional.of(time(info.getCloseTime()));
        }
        // If another run has taken the id, this one had closed by the time that one started.
        return memo(info, RunRef.MEMO, RunRef.class)
                .filter(latest -> !latest.key().equals(run.key()))
                .map(other -> time(info.getStartTime()));
    }

    public static <T> Optional<T> memo(WorkflowExecutionInfo info, String name, Class<T> type) {
        return Optional.ofNullable(info.getMemo().getFieldsMap().get(name))
                .map(payload -> Payloads.converter().fromPayload(payload, type, type));
    }

    public static Instant time(Timestamp time) {
        return Instant.ofEpochSecond(time.getSeconds(), time.getNanos());
    }

    /** The executions that match a visibility query, fetched a page at a time. */
    public Stream<WorkflowExecutionInfo> list(String query) {
        return client.listExecutions(query).map(WorkflowExecutionMetadata::getWorkflowExecutionInfo);
    }

    /** The id of Temporal's namespace, which tells this installation's objects from another's. */
    public String installation() {
        return Texts.hash(
                service()
                        .describeNamespace(DescribeNamespaceRequest.newBuilder()
                                .setNamespace(namespace())
                                .build())
                        .getNamespaceInfo()
                        .getId(),
                12);
    }
}
