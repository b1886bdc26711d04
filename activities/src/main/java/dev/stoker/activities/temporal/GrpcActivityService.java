package dev.stoker.activities.temporal;

import com.google.common.util.concurrent.FutureCallback;
import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.ListenableFuture;
import com.google.protobuf.ByteString;
import dev.stoker.activities.support.Threads;
import dev.stoker.workflows.Payloads;
import io.temporal.activity.Activity;
import io.temporal.activity.ActivityInfo;
import io.temporal.api.common.v1.WorkflowExecution;
import io.temporal.api.failure.v1.ApplicationFailureInfo;
import io.temporal.api.failure.v1.Failure;
import io.temporal.api.workflowservice.v1.RecordActivityTaskHeartbeatRequest;
import io.temporal.api.workflowservice.v1.RecordActivityTaskHeartbeatResponse;
import io.temporal.api.workflowservice.v1.RespondActivityTaskCompletedRequest;
import io.temporal.api.workflowservice.v1.RespondActivityTaskFailedRequest;
import io.temporal.api.workflowservice.v1.SignalWorkflowExecutionRequest;
import io.temporal.api.workflowservice.v1.WorkflowServiceGrpc.WorkflowServiceFutureStub;
import io.temporal.client.WorkflowClient;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Calls Temporal's service directly, because the SDK's completion client blocks and reports a cancellation as a failure. */
final class GrpcActivityService implements ActivityService {
    private static final Duration CALL_TIMEOUT = Duration.ofSeconds(10);

    private final WorkflowClient client;
    private final String namespace;
    private final ExecutorService callbacks = Executors.newFixedThreadPool(2, Threads.named("callbacks"));

    GrpcActivityService(WorkflowClient client) {
        this.client = client;
        this.namespace = client.getOptions().getNamespace();
    }

    @Override
    public ActivityTask currentTask() {
        ActivityInfo info = Activity.getExecutionContext().getInfo();
        WorkflowExecution execution = WorkflowExecution.newBuilder()
                .setWorkflowId(info.getWorkflowId())
                .setRunId(info.getWorkflowRunId())
                .build();
        boolean hasDetails = info.getHeartbeatDetails()
                .filter(details -> details.getPayloadsCount() > 0)
                .isPresent();
        return new ActivityTask(
                ByteString.copyFrom(info.getTaskToken()),
                execution,
                info.getAttempt(),
                Instant.ofEpochMilli(info.getScheduledTimestamp()),
                info.getHeartbeatTimeout(),
                hasDetails);
    }

    @Override
    public void doNotCompleteOnReturn() {
        Activity.getExecutionContext().doNotCompleteOnReturn();
    }

    @Override
    public CompletableFuture<Boolean> heartbeat(ActivityTask task, List<Object> details) {
        var request = RecordActivityTaskHeartbeatRequest.newBuilder()
                .setNamespace(namespace)
                .setTaskToken(task.token());
        for (Object detail : details) {
            request.mergeDetails(encode(detail));
        }
        return toFuture(stub().recordActivityTaskHeartbeat(request.build()))
                .thenApply(RecordActivityTaskHeartbeatResponse::getCancelRequested);
    }

    @Override
    public CompletableFuture<?> complete(ActivityTask task, @Nullable Object result) {
        var request = RespondActivityTaskCompletedRequest.newBuilder()
                .setNamespace(namespace)
                .setTaskToken(task.token())
                .setResult(encode(result));
        return toFuture(stub().respondActivityTaskCompleted(request.build()));
    }

    @Override
    public CompletableFuture<?> fail(ActivityTask task, String message, List<Object> details) {
        var failure = Failure.newBuilder()
                .setMessage(message)
                .setApplicationFailureInfo(ApplicationFailureInfo.newBuilder().setType("HandedBack"));
        var request = RespondActivityTaskFailedRequest.newBuilder()
                .setNamespace(namespace)
                .setTaskToken(task.token())
                .setFailure(failure);
        for (Object detail : details) {
            request.mergeLastHeartbeatDetails(encode(detail));
        }
        return toFuture(stub().respondActivityTaskFailed(request.build()));
    }

    @Override
    public CompletableFuture<?> signal(ActivityTask task, String name, Object argument) {
        var request = SignalWorkflowExecutionRequest.newBuilder()
                .setNamespace(namespace)
                .setWorkflowExecution(task.execution())
                .setSignalName(name)
                .setRequestId(UUID.randomUUID().toString())
                .setInput(encode(argument));
        return toFuture(stub().signalWorkflowExecution(request.build()));
    }

    @Override
    public void close() {
        callbacks.shutdown();
    }

    private WorkflowServiceFutureStub stub() {
        return client.getWorkflowServiceStubs()
                .futureStub()
                .withDeadlineAfter(CALL_TIMEOUT.toSeconds(), TimeUnit.SECONDS);
    }

    private <T> CompletableFuture<T> toFuture(ListenableFuture<T> call) {
        CompletableFuture<T> response = new CompletableFuture<>();
        FutureCallback<T> callback = new FutureCallback<>() {
            @Override
            public void onSuccess(@Nullable T result) {
                response.complete(result);
            }

            @Override
            public void onFailure(Throwable failure) {
                response.completeExceptionally(failure);
            }
        };
        Futures.addCallback(call, callback, work -> {
            if (!callbacks.isShutdown()) {
                callbacks.execute(work);
            }
        });
        return response;
    }

    private static io.temporal.api.common.v1.Payloads encode(@Nullable Object value) {
        return Payloads.converter().toPayloads(new Object[] {value}).orElseThrow();
    }
}
