package dev.stoker.activities.temporal;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The calls to Temporal that an asynchronous activity needs. None blocks, and a future fails with a gRPC status. */
interface ActivityService extends AutoCloseable {
    /** The activity that the calling thread runs. */
    ActivityTask currentTask();

    /** Keeps the calling thread's activity open when its method returns. */
    void doNotCompleteOnReturn();

    /** Completes with whether the workflow has asked to cancel the activity. */
    CompletableFuture<Boolean> heartbeat(ActivityTask task, List<Object> details);

    CompletableFuture<?> complete(ActivityTask task, @Nullable Object result);

    /** Fails this try, so that Temporal schedules another, which gets these heartbeat details. */
    CompletableFuture<?> fail(ActivityTask task, String message, List<Object> details);

    /** Signals the execution that scheduled the activity. */
    CompletableFuture<?> signal(ActivityTask task, String name, Object argument);

    @Override
    void close();
}
