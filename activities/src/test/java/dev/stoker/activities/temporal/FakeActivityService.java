package dev.stoker.activities.temporal;

import com.google.protobuf.ByteString;
import io.grpc.Status;
import io.temporal.api.common.v1.WorkflowExecution;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** Records what Temporal is sent for each try of an activity, and answers at once. */
final class FakeActivityService implements ActivityService {
    static final class Try {
        final ActivityTask task;
        final List<List<Object>> heartbeats = new CopyOnWriteArrayList<>();
        final List<Object> results = new CopyOnWriteArrayList<>();
        final List<String> failures = new CopyOnWriteArrayList<>();
        final List<Object> signals = new CopyOnWriteArrayList<>();
        volatile List<Object> lastDetails = List.of();
        volatile boolean cancelRequested;

        /** Unless it is OK, every call fails with it and is not recorded. */
        volatile Status status = Status.OK;

        Try(ActivityTask task) {
            this.task = task;
        }
    }

    private final Map<ActivityTask, Try> tries = new ConcurrentHashMap<>();
    private Try current;

    /** Makes a first try the calling thread's activity. */
    Try begin() {
        return begin(1, false, Duration.ofSeconds(15));
    }

    /** Makes the try after this one the calling thread's activity, with the details that Temporal has recorded. */
    Try retry(Try last) {
        return begin(last.task.tryNumber() + 1, !last.lastDetails.isEmpty(), last.task.heartbeatTimeout());
    }

    Try begin(int number, boolean hasDetails, Duration timeout) {
        ByteString token = ByteString.copyFromUtf8("token-" + tries.size());
        current = new Try(new ActivityTask(
                token, WorkflowExecution.getDefaultInstance(), number, ManualTime.START, timeout, hasDetails));
        tries.put(current.task, current);
        return current;
    }

    @Override
    public ActivityTask currentTask() {
        return current.task;
    }

    @Override
    public void doNotCompleteOnReturn() {}

    @Override
    public CompletableFuture<Boolean> heartbeat(ActivityTask task, List<Object> details) {
        return call(task, called -> {
            called.heartbeats.add(details);
            called.lastDetails = details;
        });
    }

    @Override
    public CompletableFuture<?> complete(ActivityTask task, Object result) {
        return call(task, called -> called.results.add(result));
    }

    @Override
    public CompletableFuture<?> fail(ActivityTask task, String message, List<Object> details) {
        return call(task, called -> {
            called.failures.add(message);
            called.lastDetails = details;
        });
    }

    @Override
    public CompletableFuture<?> signal(ActivityTask task, String name, Object argument) {
        return call(task, called -> called.signals.add(argument));
    }

    @Override
    public void close() {}

    private CompletableFuture<Boolean> call(ActivityTask task, Consumer<Try> record) {
        Try called = tries.get(task);
        if (!called.status.isOk()) {
            return CompletableFuture.failedFuture(called.status.asRuntimeException());
        }
        record.accept(called);
        return CompletableFuture.completedFuture(called.cancelRequested);
    }
}
