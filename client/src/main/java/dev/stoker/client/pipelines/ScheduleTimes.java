package dev.stoker.client.pipelines;

import com.google.protobuf.Timestamp;
import com.google.protobuf.util.Timestamps;
import dev.stoker.activities.executions.Executions;
import io.temporal.api.workflowservice.v1.ListScheduleMatchingTimesRequest;
import io.temporal.client.WorkflowClient;
import java.time.Instant;
import java.util.List;

/** Asks Temporal's service when a Schedule fires, which {@code ScheduleClient} cannot. */
final class ScheduleTimes {

    private final Executions temporal;

    ScheduleTimes(WorkflowClient client) {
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

    /** Temporal may leave out the start of a range. */
    private static Timestamp justBefore(Instant time) {
        return Timestamps.fromMillis(time.toEpochMilli() - 1);
    }
}
