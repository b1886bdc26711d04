package dev.stoker.activities.temporal;

import static java.util.Objects.requireNonNull;

import com.google.common.util.concurrent.FutureCallback;
import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.ListenableFuture;
import com.google.protobuf.ByteString;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.Payloads;
import io.grpc.Status;
import io.temporal.activity.Activity;
import io.temporal.activity.ActivityExecutionContext;
import io.temporal.activity.ActivityInfo;
import io.temporal.api.common.v1.WorkflowExecution;
import io.temporal.api.failure.v1.ApplicationFailureInfo;
import io.temporal.api.failure.v1.Failure;
import io.temporal.api.workflowservice.v1.RecordActivityTaskHeartbeatRequest;
import io.temporal.api.workflowservice.v1.RespondActivityTaskCompletedRequest;
import io.temporal.api.workflowservice.v1.RespondActivityTaskFailedRequest;
import io.temporal.api.workflowservice.v1.SignalWorkflowExecutionRequest;
import io.temporal.api.workflowservice.v1.WorkflowServiceGrpc.WorkflowServiceFutureStub;
import io.temporal.client.WorkflowClient;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps activities alive after their methods have returned, with no thread for each. It calls the service directly:
 * the SDK's client for this blocks, and reports a cancellation as a failure.
 */
final class OpenActivities implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(OpenActivities.class);
    private static final Duration AGAIN = Duration.ofSeconds(1);
    private static final int CALL_SECONDS = 10;
    private static final Duration TICK = Duration.ofSeconds(5);

    /** Heartbeats begin this long before the timeout, which leaves time for several to be lost. */
    private static final Duration MARGIN = Duration.ofSeconds(25);

    private final WorkflowClient client;
    private final ScheduledExecutorService timers = Threads.scheduler("heartbeats", 2);
    private final ExecutorService callbacks = Executors.newFixedThreadPool(2, Threads.named("answers"));
    /** What a runner does when it is told to stop or to let go may wait for the disk, as may a {@link HeartbeatDetail}. */
    private final ScheduledExecutorService notices = Threads.scheduler("notices", 2);

    private final ScheduledExecutorService readers = Threads.scheduler("details", 2);
    private final Set<Open> open = ConcurrentHashMap.newKeySet();

    OpenActivities(WorkflowClient client) {
        this.client = client;
    }

    /** Takes over the calling activity. */
    Open takeOver() {
        ActivityExecutionContext context = Activity.getExecutionContext();
        context.doNotCompleteOnReturn();
        Open activity = new Open(context.getInfo());
        open.add(activity);
        return activity;
    }

    void later(Duration delay, Runnable work) {
        Threads.later(timers, delay, work);
    }

    /** Hands every activity back, so that another worker adopts it now and not after a timeout. */
    @Override
    public void close() {
        List<CompletableFuture<?>> answers = List.copyOf(open).stream()
                .<CompletableFuture<?>>map(activity -> activity.handBack("its worker is stopping"))
                .toList();
        CompletableFuture.allOf(answers.toArray(CompletableFuture[]::new))
                .exceptionally(failure -> null)
                .completeOnTimeout(null, 5, TimeUnit.SECONDS)
                .join();
        timers.shutdownNow();
        callbacks.shutdown();
        notices.shutdown();
        readers.shutdownNow();
    }

    private <T> CompletableFuture<T> call(Function<WorkflowServiceFutureStub, ListenableFuture<T>> request) {
        CompletableFuture<T> answer = new CompletableFuture<>();
        FutureCallback<T> callback = new FutureCallback<>() {
            @Override
            public void onSuccess(@Nullable T result) {
                answer.complete(result);
            }

            @Override
            public void onFailure(Throwable failure) {
                answer.completeExceptionally(failure);
            }
        };
        WorkflowServiceFutureStub stub =
                client.getWorkflowServiceStubs().futureStub().withDeadlineAfter(CALL_SECONDS, TimeUnit.SECONDS);
        Futures.addCallback(request.apply(stub), callback, work -> {
            if (!callbacks.isShutdown()) {
                callbacks.execute(work);
            }
        });
        return answer;
    }

    /** Whether an activity needs a heartbeat, if Temporal took its last one {@code silence} ago. */
    static boolean isDue(Duration timeout, Duration silence, boolean hasNews) {
        return hasNews || silence.plus(MARGIN).compareTo(timeout) >= 0;
    }

    private static boolean isFinal(Throwable failure) {
        Status.Code code = Status.fromThrowable(failure).getCode();
        return code == Status.Code.NOT_FOUND || code == Status.Code.INVALID_ARGUMENT;
    }

    private static io.temporal.api.common.v1.Payloads payloads(@Nullable Object value) {
        return Payloads.converter().toPayloads(new Object[] {value}).orElseThrow();
    }

    /** One try of one activity. */
    final class Open {
        /** Completes when the workflow asks for it to stop. */
        final CompletableFuture<Void> cancelled = new CompletableFuture<>();
        /** Completes when it is no longer this worker's: it timed out or was handed back, or its workflow closed. */
        final CompletableFuture<Void> lost = new CompletableFuture<>();

        /** Completes when Temporal has taken its result, which happens for only one try of an activity. */
        final CompletableFuture<Void> accepted = new CompletableFuture<>();

        private final ActivityInfo info;
        private final ByteString token;
        private final Future<?> heartbeats;
        private final AtomicBoolean answered = new AtomicBoolean();
        private volatile boolean marked;
        private volatile boolean markArrived;
        private volatile boolean unwanted;
        private volatile @Nullable HeartbeatDetail detail;
        private volatile long heardAt = System.nanoTime();

        private Open(ActivityInfo info) {
            this.info = info;
            this.token = ByteString.copyFrom(info.getTaskToken());
            this.marked = info.getHeartbeatDetails()
                    .filter(details -> details.getPayloadsCount() > 0)
                    .isPresent();
            this.heartbeats = Threads.every(timers, TICK, this::tick);
        }

        private void tick() {
            if (isDue(
                    info.getHeartbeatTimeout(),
                    Duration.ofNanos(System.nanoTime() - heardAt),
                    marked && !markArrived)) {
                HeartbeatDetail carried = detail;
                if (carried == null) {
                    beatAndForget();
                } else {
                    Threads.whenDone(carried.refresh(), (fresh, never) -> beatAndForget());
                }
            }
        }

        /** This try's number, from 1. */
        int tries() {
            return info.getAttempt();
        }

        /** Has each heartbeat after {@link #mark} carry what this gives. */
        void report(Supplier<Optional<?>> source) {
            detail = new HeartbeatDetail(source, readers);
        }

        /** Whether this try or an earlier one called {@link #mark}. */
        boolean isMarked() {
            return marked;
        }

        void mark() {
            marked = true;
            beatAndForget();
        }

        /** Asks Temporal, unless it has just been heard from. */
        boolean isCurrent() {
            if (!isFresh()) {
                var unused =
                        beat().completeOnTimeout(false, 2, TimeUnit.SECONDS).join();
            }
            return isFresh() && !unwanted && !lost.isDone() && !cancelled.isDone();
        }

        private boolean isFresh() {
            return System.nanoTime() - heardAt < AGAIN.toNanos();
        }

        private void beatAndForget() {
            var unused = beat();
        }

        private CompletableFuture<Boolean> beat() {
            RecordActivityTaskHeartbeatRequest.Builder request = RecordActivityTaskHeartbeatRequest.newBuilder()
                    .setNamespace(info.getNamespace())
                    .setTaskToken(token);
            boolean carriesMark = marked;
            if (carriesMark) {
                request.setDetails(payloads("submitted"));
                Optional.ofNullable(detail)
                        .flatMap(HeartbeatDetail::last)
                        .ifPresent(more -> request.mergeDetails(payloads(more)));
            }
            return call(stub -> stub.recordActivityTaskHeartbeat(request.build()))
                    .handle((answer, failure) -> {
                        if (answer != null) {
                            if (answer.getCancelRequested()) {
                                notice(cancelled);
                            }
                            heardAt = System.nanoTime();
                            if (carriesMark) {
                                markArrived = true;
                            }
                        } else if (isFinal(requireNonNull(failure)) && !answered.get()) {
                            drop();
                        }
                        return answer != null;
                    });
        }

        /** Keeps trying until Temporal has the result, or no longer wants it. Only the first result counts. */
        void complete(@Nullable Object result) {
            if (answered.compareAndSet(false, true)) {
                send(RespondActivityTaskCompletedRequest.newBuilder()
                        .setNamespace(info.getNamespace())
                        .setTaskToken(token)
                        .setResult(payloads(result))
                        .build());
            }
        }

        private void send(RespondActivityTaskCompletedRequest request) {
            Threads.whenDone(call(stub -> stub.respondActivityTaskCompleted(request)), (answer, failure) -> {
                if (failure == null) {
                    heartbeats.cancel(false);
                    accepted.complete(null);
                    open.remove(this);
                } else if (isFinal(failure)) {
                    drop();
                } else {
                    LOG.debug("will report to {} again: {}", info.getWorkflowId(), Texts.reason(failure));
                    later(AGAIN, () -> send(request));
                }
            });
        }

        /** Has Temporal try the activity again. If this call is lost, the heartbeat's timeout does the same. */
        CompletableFuture<?> handBack(String why) {
            if (!answered.compareAndSet(false, true)) {
                return new CompletableFuture<>().completeOnTimeout(why, 500, TimeUnit.MILLISECONDS);
            }
            heartbeats.cancel(false);
            open.remove(this);
            // At once, since the worker may be about to close its runners.
            lost.complete(null);
            RespondActivityTaskFailedRequest.Builder request = RespondActivityTaskFailedRequest.newBuilder()
                    .setNamespace(info.getNamespace())
                    .setTaskToken(token)
                    .setFailure(Failure.newBuilder()
                            .setMessage(why)
                            .setApplicationFailureInfo(
                                    ApplicationFailureInfo.newBuilder().setType("HandedBack")));
            if (marked) {
                request.setLastHeartbeatDetails(payloads("submitted"));
            }
            return call(stub -> stub.respondActivityTaskFailed(request.build()));
        }

        /** Signals the activity's own execution. */
        CompletableFuture<?> signal(String name, Object argument) {
            return call(stub -> stub.signalWorkflowExecution(SignalWorkflowExecutionRequest.newBuilder()
                    .setNamespace(info.getNamespace())
                    .setWorkflowExecution(WorkflowExecution.newBuilder()
                            .setWorkflowId(info.getWorkflowId())
                            .setRunId(info.getWorkflowRunId()))
                    .setSignalName(name)
                    .setRequestId(UUID.randomUUID().toString())
                    .setInput(payloads(argument))
                    .build()));
        }

        private void drop() {
            heartbeats.cancel(false);
            open.remove(this);
            notice(lost);
        }

        private void notice(CompletableFuture<Void> news) {
            unwanted = true;
            notices.execute(() -> news.complete(null));
        }
    }
}
