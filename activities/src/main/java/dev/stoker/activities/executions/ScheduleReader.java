package dev.stoker.activities.executions;

import com.google.protobuf.ByteString;
import dev.stoker.workflows.PipelineWorkflow;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.temporal.api.errordetails.v1.NamespaceNotFoundFailure;
import io.temporal.api.schedule.v1.ScheduleListEntry;
import io.temporal.api.workflowservice.v1.DescribeScheduleRequest;
import io.temporal.api.workflowservice.v1.ListSchedulesRequest;
import io.temporal.api.workflowservice.v1.ListSchedulesResponse;
import io.temporal.serviceclient.StatusUtils;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Reads Temporal's Schedules. If Temporal cannot be reached the methods throw, so an empty answer always means "none". */
public record ScheduleReader(Executions temporal) {
    /** It may be another application's. */
    public Optional<StoredSchedule> find(String name) {
        try {
            return Optional.of(new StoredSchedule(
                    name,
                    temporal.service()
                            .describeSchedule(DescribeScheduleRequest.newBuilder()
                                    .setNamespace(temporal.namespace())
                                    .setScheduleId(name)
                                    .build())));
        } catch (StatusRuntimeException e) {
            if (e.getStatus().getCode() == Status.Code.NOT_FOUND
                    && !StatusUtils.hasFailure(e, NamespaceNotFoundFailure.class)) {
                return Optional.empty();
            }
            throw e;
        }
    }

    /** Those that may be pipelines: Temporal lists a new Schedule with no workflow type at first. The list can lag a few seconds. */
    public List<ScheduleListEntry> candidates() {
        List<ScheduleListEntry> entries = new ArrayList<>();
        ByteString next = ByteString.EMPTY;
        do {
            ListSchedulesResponse page = temporal.service()
                    .listSchedules(ListSchedulesRequest.newBuilder()
                            .setNamespace(temporal.namespace())
                            .setNextPageToken(next)
                            .build());
            for (ScheduleListEntry entry : page.getSchedulesList()) {
                String type = entry.getInfo().getWorkflowType().getName();
                if (type.isEmpty() || type.equals(PipelineWorkflow.TYPE)) {
                    entries.add(entry);
                }
            }
            next = page.getNextPageToken();
        } while (!next.isEmpty());
        return entries;
    }

    /** Describes each, so none has been undeployed since it was listed. */
    public Stream<StoredSchedule> pipelines() {
        return candidates().stream()
                .flatMap(entry -> find(entry.getScheduleId()).stream())
                .filter(StoredSchedule::isPipeline);
    }
}
