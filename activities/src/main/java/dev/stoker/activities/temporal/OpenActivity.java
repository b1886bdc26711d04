package dev.stoker.activities.temporal;

import dev.stoker.activities.support.Threads;
import dev.stoker.activities.support.TimeSource;
import dev.stoker.definitions.Texts;
import io.grpc.Status;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One try of an asynchronous activity. It sends heartbeats until Temporal has its result, or it is no longer this worker's. */
final class OpenActivity {
    private static final Logger LOG = LoggerFactory.getLogger(OpenActivity.class);
    private static final Duration RETRY_DELAY = Duration.ofSeconds(1);
    private static final Duration HEARTBEAT_INTERVAL = Duration.ofSeconds(5);

    /** Heartbeats begin this long before the timeout, which leaves time for several to be lost. */
    private static final Duration TIMEOUT_MARGIN = Duration.ofSeconds(25);

    /** For this long, an answered heartbeat counts as proof that the activity is still this worker's. */
    private static final Duration CONFIRMATION_TTL = Duration.ofSeconds(1);

    private static final Duration CONFIRMATION_TIMEOUT = Duration.ofSeconds(2);

    /** How long a worker that is stopping waits for a result that is already on its way to Temporal. */
    private static final Duration RESULT_GRACE = Duration.ofMillis(500);

    /** The first heartbeat detail of an attempt that has been submitted. The next try of the activity is given it. */
    private static final String SUBMITTED = "submitted";

    /** Completes when the workflow asks for it to stop. */
    final CompletableFuture<Void> cancelled = new CompletableFuture<>();

    /** Completes when it is no longer this worker's: it timed out or was handed back, or its workflow closed. */
    final CompletableFuture<Void> lost = new CompletableFuture<>();

    /** Completes when Temporal has taken its result, which happens for only one try of an activity. */
    final CompletableFuture<Void> accepted = new CompletableFuture<>();

    private final ActivityTask task;
    private final ActivityService service;
    private final TimeSource time;
    private final OpenActivities.Schedulers schedulers;
    private final Consumer<OpenActivity> onClose;
    private final Future<?> heartbeats;
    private final AtomicBoolean responded = new AtomicBoolean();
    private volatile boolean submitted;
    private volatile boolean submissionRecorded;

    /** Set before {@link #cancelled} or {@link #lost} completes on another thread, so that nothing starts in between. */
    private volatile boolean revoked;

    private volatile @Nullable HeartbeatDetail detail;
    private volatile long confirmedAtNanos;

    OpenActivity(
            ActivityTask task,
            ActivityService service,
            TimeSource time,
            OpenActivities.Schedulers schedulers,
            Consumer<OpenActivity> onClose) {
        this.task = task;
        this.service = service;
        this.time = time;
        this.schedulers = schedulers;
        this.onClose = onClose;
        this.submitted = task.hasHeartbeatDetails();
        this.confirmedAtNanos = time.nanoTime();
        this.heartbeats = Threads.every(schedulers.timers(), HEARTBEAT_INTERVAL, this::heartbeatIfDue);
    }

    ActivityTask task() {
        return task;
    }

    /** Runs short work after a delay, unless the worker has stopped by then. */
    void later(Duration delay, Runnable work) {
        Threads.later(schedulers.timers(), delay, work);
    }

    /** Has each heartbeat after {@link #recordSubmission} carry what the source gives. */
    void addHeartbeatDetail(Supplier<Optional<?>> source) {
        detail = new HeartbeatDetail(source, schedulers.detailReaders());
    }

    /** Whether this try or an earlier one called {@link #recordSubmission}. */
    boolean isSubmitted() {
        return submitted;
    }

    void recordSubmission() {
        submitted = true;
        var unused = heartbeat();
    }

    /** Whether it is still wanted and still this worker's. Unless Temporal has just said so, this blocks to ask it. */
    boolean isCurrent() {
        if (!isConfirmed()) {
            heartbeat()
                    .completeOnTimeout(null, CONFIRMATION_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS)
                    .join();
        }
        return isConfirmed() && !revoked && !lost.isDone() && !cancelled.isDone();
    }

    /** Keeps trying until Temporal has the result, or no longer wants it. Only the first result counts. */
    void complete(@Nullable Object result) {
        if (responded.compareAndSet(false, true)) {
            sendResult(result);
        }
    }

    /** Has Temporal try the activity again. If this call is lost, the heartbeat's timeout does the same. */
    CompletableFuture<?> handBack(String reason) {
        if (!responded.compareAndSet(false, true)) {
            return new CompletableFuture<>().completeOnTimeout(reason, RESULT_GRACE.toMillis(), TimeUnit.MILLISECONDS);
        }
        close();
        // The listeners run on this thread, because the worker may be about to close its runners.
        lost.complete(null);
        return service.fail(task, reason, submitted ? List.of(SUBMITTED) : List.of());
    }

    /** Signals the activity's own execution. */
    CompletableFuture<?> signal(String name, Object argument) {
        return service.signal(task, name, argument);
    }

    private void heartbeatIfDue() {
        boolean nearTimeout = sinceConfirmation().plus(TIMEOUT_MARGIN).compareTo(task.heartbeatTimeout()) >= 0;
        boolean submissionUnrecorded = submitted && !submissionRecorded;
        if (!nearTimeout && !submissionUnrecorded) {
            return;
        }
        HeartbeatDetail current = detail;
        CompletableFuture<?> refreshed = current == null ? CompletableFuture.completedFuture(null) : current.refresh();
        Threads.whenDone(refreshed, () -> {
            var unused = heartbeat();
        });
    }

    /** Completes, never exceptionally, when the response has been handled. */
    private CompletableFuture<Void> heartbeat() {
        boolean carriesSubmission = submitted;
        List<Object> details = carriesSubmission ? submissionDetails() : List.of();
        return service.heartbeat(task, details).handle((cancelRequested, failure) -> {
            if (failure == null) {
                onHeartbeatAccepted(cancelRequested, carriesSubmission);
            } else if (isUnknownToTemporal(failure) && !responded.get()) {
                onLost();
            }
            return null;
        });
    }

    private List<Object> submissionDetails() {
        List<Object> details = new ArrayList<>(List.of(SUBMITTED));
        HeartbeatDetail current = detail;
        if (current != null) {
            current.last().ifPresent(details::add);
        }
        return details;
    }

    private void onHeartbeatAccepted(boolean cancelRequested, boolean carriedSubmission) {
        if (cancelRequested) {
            revoke(cancelled);
        }
        confirmedAtNanos = time.nanoTime();
        if (carriedSubmission) {
            submissionRecorded = true;
        }
    }

    private void sendResult(@Nullable Object result) {
        Threads.whenDone(service.complete(task, result), (response, failure) -> {
            if (failure == null) {
                heartbeats.cancel(false);
                accepted.complete(null);
                onClose.accept(this);
            } else if (isUnknownToTemporal(failure)) {
                onLost();
            } else {
                LOG.debug("will report to {} again: {}", task.execution().getWorkflowId(), Texts.reason(failure));
                later(RETRY_DELAY, () -> sendResult(result));
            }
        });
    }

    private boolean isConfirmed() {
        return sinceConfirmation().compareTo(CONFIRMATION_TTL) < 0;
    }

    private Duration sinceConfirmation() {
        return Duration.ofNanos(time.nanoTime() - confirmedAtNanos);
    }

    private void onLost() {
        close();
        revoke(lost);
    }

    private void close() {
        heartbeats.cancel(false);
        onClose.accept(this);
    }

    private void revoke(CompletableFuture<Void> event) {
        revoked = true;
        schedulers.listeners().execute(() -> event.complete(null));
    }

    private static boolean isUnknownToTemporal(Throwable failure) {
        Status.Code code = Status.fromThrowable(failure).getCode();
        return code == Status.Code.NOT_FOUND || code == Status.Code.INVALID_ARGUMENT;
    }
}
