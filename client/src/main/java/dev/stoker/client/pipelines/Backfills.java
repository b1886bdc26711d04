package dev.stoker.client.pipelines;

import com.google.protobuf.Timestamp;
import com.google.protobuf.util.Timestamps;
import dev.stoker.activities.executions.Executions;
import dev.stoker.client.api.ConflictException;
import io.temporal.api.enums.v1.ScheduleOverlapPolicy;
import io.temporal.api.workflowservice.v1.DescribeScheduleRequest;
import io.temporal.api.workflowservice.v1.ListScheduleMatchingTimesRequest;
import io.temporal.api.workflowservice.v1.PatchScheduleRequest;
import io.temporal.client.WorkflowClient;
import java.time.Instant;
import java.util.List;
import java.util.UUID;

/**
 * The calls of a backfill, which go straight to Temporal's service. {@code ScheduleClient} cannot list a schedule's times
 * or say how many starts it has buffered. It also sends a backfill with no request id and retries it, which could start
 * every run twice.
 */
final class Backfills {
    /** Temporal buffers 1,000 starts for a schedule, and drops any more. */
    private static final int MAX_BUFFERED = 900;

    private final Executions temporal;

    Backfills(WorkflowClient client) {
        this.temporal = new Executions(client);
    }

    /** Both ends are included. */
    List<Instant> matchingTimes(String name, Instant first, Instant last) {
        ListScheduleMatchingTimesRequest request = ListScheduleMatchingTimesRequest.newBuilder()
                .setNamespace(temporal.namespace())
                .setScheduleId(name)
                .setStartTime(justBefore(first))
                .setEndTime(Timestamps.fromMillis(last.toEpochMilli()))
                .build();
        return temporal.service().listScheduleMatchingTimes(request).getStartTimeList().stream()
                .map(Executions::time)
                .toList();
    }

    void requireRoom(String name, int starts) {
        DescribeScheduleRequest request = DescribeScheduleRequest.newBuilder()
                .setNamespace(temporal.namespace())
                .setScheduleId(name)
                .build();
        long buffered = temporal.service().describeSchedule(request).getInfo().getBufferSize();
        if (starts + buffered > MAX_BUFFERED) {
            throw new ConflictException("with the runs that already wait, that passes the limit of " + MAX_BUFFERED
                    + " for one schedule; backfill a shorter range at a time");
        }
    }

    /** It overrides the schedule's own overlap policy, which would skip most of the runs. */
    void start(String name, List<Instant> times, boolean parallel) {
        PatchScheduleRequest.Builder request = PatchScheduleRequest.newBuilder()
                .setNamespace(temporal.namespace())
                .setScheduleId(name)
                .setIdentity(temporal.client().getOptions().getIdentity())
                .setRequestId(UUID.randomUUID().toString());
        request.getPatchBuilder()
                .addBackfillRequestBuilder()
                .setStartTime(justBefore(times.get(0)))
                .setEndTime(Timestamps.fromMillis(times.get(times.size() - 1).toEpochMilli()))
                .setOverlapPolicy(
                        parallel
                                ? ScheduleOverlapPolicy.SCHEDULE_OVERLAP_POLICY_ALLOW_ALL
                                : ScheduleOverlapPolicy.SCHEDULE_OVERLAP_POLICY_BUFFER_ALL);
        temporal.service().patchSchedule(request.build());
    }

    /** Temporal may leave out the start of a range. */
    private static Timestamp justBefore(Instant time) {
        return Timestamps.fromMillis(time.toEpochMilli() - 1);
    }
}
