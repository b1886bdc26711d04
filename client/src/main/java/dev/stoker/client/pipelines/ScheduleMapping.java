package dev.stoker.client.pipelines;

import dev.stoker.client.definition.RunInput;
import dev.stoker.definitions.load.Crons;
import dev.stoker.workflows.PipelineWorkflow;
import io.temporal.api.enums.v1.ScheduleOverlapPolicy;
import io.temporal.client.WorkflowOptions;
import io.temporal.client.schedules.Schedule;
import io.temporal.client.schedules.ScheduleActionStartWorkflow;
import io.temporal.client.schedules.ScheduleIntervalSpec;
import io.temporal.client.schedules.SchedulePolicy;
import io.temporal.client.schedules.ScheduleSpec;
import io.temporal.client.schedules.ScheduleState;
import java.time.Duration;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;

/** Turns a pipeline into a Temporal Schedule. One with no {@code schedule} gets a Schedule that never fires. */
final class ScheduleMapping {
    /** Temporal takes a window of zero to mean a year, and allows none shorter than this. */
    private static final long MIN_CATCH_UP_SECONDS = 10;

    private ScheduleMapping() {}

    static Schedule of(RunInput input, String taskQueue) {
        Schedule.Builder schedule = Schedule.newBuilder().setAction(action(input, taskQueue));
        var declared = input.pipeline().schedule();
        if (declared == null) {
            return schedule.setSpec(ScheduleSpec.newBuilder().build()).build();
        }
        long catchUpSeconds = Math.max(MIN_CATCH_UP_SECONDS, declared.catchUp().toSeconds());
        return schedule.setSpec(spec(declared.cron(), declared.timeZone()))
                .setPolicy(SchedulePolicy.newBuilder()
                        .setOverlap(overlap(declared.overlap()))
                        .setCatchupWindow(Duration.ofSeconds(catchUpSeconds))
                        .build())
                .setState(
                        ScheduleState.newBuilder().setPaused(declared.paused()).build())
                .build();
    }

    private static ScheduleActionStartWorkflow action(RunInput input, String taskQueue) {
        return ScheduleActionStartWorkflow.newBuilder()
                .setWorkflowType(PipelineWorkflow.TYPE)
                .setArguments(input.text(), input.options())
                .setOptions(WorkflowOptions.newBuilder()
                        .setWorkflowId(input.pipeline().name())
                        .setTaskQueue(taskQueue)
                        .setStaticSummary(input.summary())
                        .setStaticDetails(input.details())
                        .build())
                .build();
    }

    private static ScheduleSpec spec(String cron, ZoneId zone) {
        ScheduleSpec.Builder spec = ScheduleSpec.newBuilder().setTimeZoneName(zone.getId());
        Optional<Duration> period = Crons.period(cron);
        if (period.isPresent()) {
            spec.setIntervals(List.of(
                    new ScheduleIntervalSpec(Duration.ofSeconds(period.get().toSeconds()))));
        } else {
            spec.setCronExpressions(Crons.forTemporal(cron));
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
