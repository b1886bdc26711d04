package dev.stoker.client.pipelines;

import com.google.protobuf.util.Durations;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.StoredSchedule;
import dev.stoker.client.definition.RunInput;
import dev.stoker.definitions.load.Crons;
import dev.stoker.definitions.schedule.Timetable;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.PipelineWorkflow;
import io.temporal.api.enums.v1.ScheduleOverlapPolicy;
import io.temporal.api.schedule.v1.Schedule;
import io.temporal.api.schedule.v1.SchedulePolicies;
import io.temporal.api.schedule.v1.ScheduleSpec;
import io.temporal.api.workflow.v1.NewWorkflowExecutionInfo;
import io.temporal.api.workflowservice.v1.CreateScheduleRequest;
import io.temporal.api.workflowservice.v1.DeleteScheduleRequest;
import io.temporal.api.workflowservice.v1.PatchScheduleRequest;
import io.temporal.api.workflowservice.v1.UpdateScheduleRequest;
import io.temporal.client.WorkflowClient;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Writes a pipeline as a Temporal Schedule. One with no {@code schedule} gets a Schedule that never fires.
 *
 * <p>This goes straight to Temporal's service, so that every version of Stoker stores the same Schedule for one pipeline.
 * {@code ScheduleClient} cannot leave a field out: it adds three timeouts of zero, an empty header and an interval's phase.
 */
final class ScheduleWriter {
    /** Temporal takes a window of zero to mean a year, and allows none shorter than this. */
    private static final long MIN_CATCH_UP_SECONDS = 10;

    private final Executions temporal;

    ScheduleWriter(WorkflowClient client) {
        this.temporal = new Executions(client);
    }

    /** {@code before} is the Schedule that it replaces, if there is one. An operator's pause of that is kept. */
    void write(RunInput input, String taskQueue, Deployment.Release release, @Nullable StoredSchedule before) {
        Schedule.Builder schedule = timing(input, release.deployedAt());
        schedule.getActionBuilder().setStartWorkflow(workflowStart(input, taskQueue, release));
        if (before == null) {
            temporal.service()
                    .createSchedule(CreateScheduleRequest.newBuilder()
                            .setNamespace(temporal.namespace())
                            .setScheduleId(input.pipeline().name())
                            .setSchedule(schedule)
                            .setIdentity(identity())
                            .setRequestId(UUID.randomUUID().toString())
                            .build());
            return;
        }
        before.operatorsNote()
                .ifPresent(note -> schedule.getStateBuilder().setPaused(true).setNotes(note));
        temporal.service()
                .updateSchedule(UpdateScheduleRequest.newBuilder()
                        .setNamespace(temporal.namespace())
                        .setScheduleId(input.pipeline().name())
                        .setSchedule(schedule)
                        .setConflictToken(before.described().getConflictToken())
                        .setIdentity(identity())
                        .setRequestId(UUID.randomUUID().toString())
                        .build());
    }

    void setPaused(String name, boolean paused) {
        PatchScheduleRequest.Builder request = PatchScheduleRequest.newBuilder()
                .setNamespace(temporal.namespace())
                .setScheduleId(name)
                .setIdentity(identity())
                .setRequestId(UUID.randomUUID().toString());
        if (paused) {
            request.getPatchBuilder().setPause("paused by " + identity());
        } else {
            request.getPatchBuilder().setUnpause("resumed by " + identity());
        }
        temporal.service().patchSchedule(request.build());
    }

    void delete(String name) {
        temporal.service()
                .deleteSchedule(DeleteScheduleRequest.newBuilder()
                        .setNamespace(temporal.namespace())
                        .setScheduleId(name)
                        .setIdentity(identity())
                        .build());
    }

    private String identity() {
        return temporal.client().getOptions().getIdentity();
    }

    /** False if someone has changed in Temporal when the Schedule fires. Temporal rewrites a cron, so its next times are compared. */
    static boolean hasTiming(StoredSchedule stored, RunInput input) {
        Schedule actual = stored.described().getSchedule();
        ScheduleSpec spec = actual.getSpec();
        boolean fires = spec.getStructuredCalendarCount() + spec.getCronStringCount() + spec.getIntervalCount() > 0;
        var declared = input.pipeline().schedule();
        if (declared == null) {
            return !fires;
        }
        SchedulePolicies wanted = timing(input, stored.writtenAt()).getPolicies();
        List<Instant> next = stored.described().getInfo().getFutureActionTimesList().stream()
                .map(Executions::time)
                .toList();
        return fires
                && !spec.hasEndTime()
                && actual.getPolicies().getOverlapPolicy() == wanted.getOverlapPolicy()
                && actual.getPolicies().getCatchupWindow().equals(wanted.getCatchupWindow())
                && (next.isEmpty()
                        || next.equals(timesBetween(
                                declared.cron(), declared.timeZone(), next.get(0), next.get(next.size() - 1))));
    }

    private static List<Instant> timesBetween(String cron, ZoneId zone, Instant first, Instant last) {
        Timetable timetable = Crons.timetable(cron, zone);
        return LocalDate.ofInstant(first, zone)
                .datesUntil(LocalDate.ofInstant(last, zone).plusDays(1))
                .flatMap(date -> timetable.on(date).stream())
                .filter(time -> !time.isBefore(first) && !time.isAfter(last))
                .toList();
    }

    private static Schedule.Builder timing(RunInput input, Instant now) {
        Schedule.Builder schedule = Schedule.newBuilder();
        var declared = input.pipeline().schedule();
        if (declared == null) {
            return schedule.setSpec(ScheduleSpec.getDefaultInstance());
        }
        long catchUpSeconds = Math.max(MIN_CATCH_UP_SECONDS, declared.catchUp().toSeconds());
        schedule.setSpec(spec(declared.cron(), declared.timeZone()));
        Optional.ofNullable(declared.start())
                .map(day -> day.atStartOfDay(declared.timeZone()).toInstant())
                .filter(now::isBefore)
                .ifPresent(
                        start -> schedule.getSpecBuilder().getStartTimeBuilder().setSeconds(start.getEpochSecond()));
        schedule.getPoliciesBuilder()
                .setOverlapPolicy(overlap(declared.overlap()))
                .setCatchupWindow(Durations.fromSeconds(catchUpSeconds));
        schedule.getStateBuilder().setPaused(declared.paused());
        return schedule;
    }

    private static NewWorkflowExecutionInfo workflowStart(
            RunInput input, String taskQueue, Deployment.Release release) {
        NewWorkflowExecutionInfo.Builder start = NewWorkflowExecutionInfo.newBuilder()
                .setWorkflowId(input.pipeline().name())
                .setInput(Payloads.converter()
                        .toPayloads(input.text(), input.options().ofVersion(release.version()))
                        .orElseThrow());
        start.getWorkflowTypeBuilder().setName(PipelineWorkflow.TYPE);
        start.getTaskQueueBuilder().setName(taskQueue);
        start.getMemoBuilder()
                .putFields(StoredSchedule.RELEASE_MEMO, Payloads.raw(release).getPayload());
        start.getUserMetadataBuilder()
                .setSummary(Payloads.raw(input.summary()).getPayload())
                .setDetails(Payloads.raw(input.details()).getPayload());
        return start.build();
    }

    private static ScheduleSpec spec(String cron, ZoneId zone) {
        ScheduleSpec.Builder spec = ScheduleSpec.newBuilder().setTimezoneName(zone.getId());
        Optional<Duration> period = Crons.period(cron);
        if (period.isPresent()) {
            spec.addIntervalBuilder()
                    .setInterval(Durations.fromSeconds(period.get().toSeconds()));
        } else {
            spec.addAllCronString(Crons.forTemporal(cron));
        }
        return spec.build();
    }

    private static ScheduleOverlapPolicy overlap(String name) {
        return switch (name) {
            case "bufferOne" -> ScheduleOverlapPolicy.SCHEDULE_OVERLAP_POLICY_BUFFER_ONE;
            case "bufferAll" -> ScheduleOverlapPolicy.SCHEDULE_OVERLAP_POLICY_BUFFER_ALL;
            case "cancel" -> ScheduleOverlapPolicy.SCHEDULE_OVERLAP_POLICY_CANCEL_OTHER;
            case "allow" -> ScheduleOverlapPolicy.SCHEDULE_OVERLAP_POLICY_ALLOW_ALL;
            default -> ScheduleOverlapPolicy.SCHEDULE_OVERLAP_POLICY_SKIP;
        };
    }
}
