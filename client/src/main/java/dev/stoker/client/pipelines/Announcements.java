package dev.stoker.client.pipelines;

import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.ScheduleChanges;
import dev.stoker.activities.executions.StoredSchedule;
import dev.stoker.activities.executions.WorkerLiveness;
import dev.stoker.definitions.Texts;
import io.grpc.StatusRuntimeException;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowFailedException;
import io.temporal.client.WorkflowStub;
import io.temporal.failure.ApplicationFailure;
import io.temporal.failure.TemporalException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Tells the workers of changes to Schedules, so that the store has them at once. A failure is only a notice: the change
 * is made, and workers also find it by themselves.
 */
final class Announcements {
    private static final Duration PATIENCE = Duration.ofSeconds(5);

    private record Sent(String pipeline, String taskQueue, WorkflowStub workflow) {}

    private final Executions temporal;
    private final Consumer<String> notices;
    private final List<Sent> sent = new ArrayList<>();

    Announcements(WorkflowClient client, Consumer<String> notices) {
        this.temporal = new Executions(client);
        this.notices = notices;
    }

    void written(StoredSchedule schedule) {
        send(schedule.name(), schedule.taskQueue(), schedule);
    }

    void deleted(StoredSchedule schedule) {
        send(schedule.name(), schedule.taskQueue(), null);
    }

    private void send(String pipeline, String taskQueue, @Nullable StoredSchedule schedule) {
        try {
            sent.add(new Sent(
                    pipeline, taskQueue, new ScheduleChanges(temporal).announce(pipeline, taskQueue, schedule)));
        } catch (StatusRuntimeException | TemporalException e) {
            notices.accept("The workers could not be told of " + pipeline + ", and will find it within minutes: "
                    + Texts.reason(e));
        }
    }

    /** Waits a few seconds in all, and not for a queue that no worker polls. */
    void awaitRecorded() {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        Map<String, Boolean> polled = new HashMap<>();
        for (Sent each : sent) {
            if (!polled.computeIfAbsent(each.taskQueue(), queue -> WorkerLiveness.mayBePolled(temporal, queue))) {
                continue;
            }
            try {
                each.workflow()
                        .getResult(
                                Math.max(1, TimeUnit.NANOSECONDS.toMillis(deadline - System.nanoTime())),
                                TimeUnit.MILLISECONDS,
                                Void.class);
            } catch (WorkflowFailedException e) {
                notices.accept("A worker could not record " + each.pipeline() + ": "
                        + (e.getCause() instanceof ApplicationFailure cause
                                ? cause.getOriginalMessage()
                                : Texts.reason(e)));
            } catch (TimeoutException | StatusRuntimeException | TemporalException e) {
                notices.accept("No worker has recorded the change yet, so the calendar lags until one does");
                return;
            }
        }
    }
}
