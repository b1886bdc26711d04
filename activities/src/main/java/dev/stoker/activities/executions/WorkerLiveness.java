package dev.stoker.activities.executions;

import dev.stoker.activities.support.ProcessIdentity;
import io.grpc.StatusRuntimeException;
import io.temporal.api.enums.v1.PendingActivityState;
import io.temporal.api.enums.v1.PendingWorkflowTaskState;
import io.temporal.api.enums.v1.TaskQueueType;
import io.temporal.api.taskqueue.v1.TaskQueue;
import io.temporal.api.workflow.v1.PendingActivityInfo;
import io.temporal.api.workflow.v1.PendingWorkflowTaskInfo;
import io.temporal.api.workflowservice.v1.DescribeTaskQueueRequest;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Works out from an open run's description whether it still has a worker. Temporal reports it as running either way. */
public record WorkerLiveness(DescribeWorkflowExecutionResponse run, Instant now) {
    /** Starts the name of a queue that one CLI process serves. The process's identity follows. */
    public static final String PRIVATE_QUEUE = "stoker-cli-";

    /** A live worker polls at least once a minute, but Temporal goes on listing a dead one for five minutes. */
    public static final Duration RECENT_POLL = Duration.ofSeconds(75);

    /** A live worker takes a task sooner than this. */
    public static final Duration PICKUP_TIME = Duration.ofSeconds(3);

    /** Whether the process that the queue was made for has ended. Another may have taken it over since. */
    public static boolean isOrphaned(String queue) {
        return queue.startsWith(PRIVATE_QUEUE)
                && ProcessIdentity.hasEnded(
                        queue.substring(PRIVATE_QUEUE.length()).replaceFirst("/.*", ""));
    }

    /** How many workers have lately asked the queue for tasks of a type. */
    public static long pollers(Executions executions, String queue, TaskQueueType type) {
        return executions
                .service()
                .describeTaskQueue(DescribeTaskQueueRequest.newBuilder()
                        .setNamespace(executions.namespace())
                        .setTaskQueue(TaskQueue.newBuilder().setName(queue))
                        .setTaskQueueType(type)
                        .build())
                .getPollersList()
                .stream()
                .filter(poller -> Executions.time(poller.getLastAccessTime())
                        .plus(RECENT_POLL)
                        .isAfter(Instant.now()))
                .count();
    }

    /** Also true if the server cannot list pollers, which the in-process server cannot. */
    public static boolean mayBePolled(Executions executions, String queue) {
        try {
            return Stream.of(TaskQueueType.TASK_QUEUE_TYPE_WORKFLOW, TaskQueueType.TASK_QUEUE_TYPE_ACTIVITY)
                    .anyMatch(type -> pollers(executions, queue, type) > 0);
        } catch (StatusRuntimeException e) {
            return true;
        }
    }

    public String queue() {
        return run.getExecutionConfig().getTaskQueue().getName();
    }

    /**
     * Whether no worker serves the run. The death of one shows first in its activities, which time out and are taken by
     * no other; for a run that has none, it shows only in the queue's pollers.
     */
    public boolean hasNoWorker(Predicate<String> isPolled) {
        if (!run.getPendingActivitiesList().stream().allMatch(WorkerLiveness::isScheduled)) {
            return false;
        }
        boolean retryIsWaiting = waitingActivities(PICKUP_TIME).anyMatch(activity -> activity.getAttempt() > 1);
        return retryIsWaiting || (!isNew() && !isPolled.test(queue()));
    }

    /** A worker that starts together with its run may not have asked for a task yet. */
    private boolean isNew() {
        return Executions.time(run.getWorkflowExecutionInfo().getStartTime())
                .plus(PICKUP_TIME)
                .isAfter(now);
    }

    public boolean workflowHasWaited(Duration time) {
        PendingWorkflowTaskInfo task = run.getPendingWorkflowTask();
        return task.getState() == PendingWorkflowTaskState.PENDING_WORKFLOW_TASK_STATE_SCHEDULED
                && Executions.time(task.getScheduledTime()).plus(time).isBefore(now);
    }

    /** Whether any task of the run has waited this long for a worker. */
    public boolean hasWaited(Duration time) {
        return workflowHasWaited(time) || waitingActivities(time).findAny().isPresent();
    }

    private Stream<PendingActivityInfo> waitingActivities(Duration time) {
        return run.getPendingActivitiesList().stream()
                .filter(activity -> isScheduled(activity)
                        && activity.hasScheduledTime()
                        && Executions.time(activity.getScheduledTime())
                                .plus(time)
                                .isBefore(now));
    }

    private static boolean isScheduled(PendingActivityInfo activity) {
        return activity.getState() == PendingActivityState.PENDING_ACTIVITY_STATE_SCHEDULED;
    }
}
