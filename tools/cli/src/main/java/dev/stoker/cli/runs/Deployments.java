package dev.stoker.cli.runs;

import com.google.protobuf.ByteString;
import com.google.protobuf.Timestamp;
import com.google.protobuf.util.Timestamps;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.Histories;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.cli.context.Exit;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.load.Crons;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.PipelineWorkflow;
import dev.stoker.workflows.api.RunOptions;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.temporal.api.common.v1.WorkflowType;
import io.temporal.api.enums.v1.ScheduleOverlapPolicy;
import io.temporal.api.schedule.v1.BackfillRequest;
import io.temporal.api.schedule.v1.IntervalSpec;
import io.temporal.api.schedule.v1.Schedule;
import io.temporal.api.schedule.v1.ScheduleAction;
import io.temporal.api.schedule.v1.ScheduleListEntry;
import io.temporal.api.schedule.v1.SchedulePatch;
import io.temporal.api.schedule.v1.SchedulePolicies;
import io.temporal.api.schedule.v1.ScheduleSpec;
import io.temporal.api.schedule.v1.ScheduleState;
import io.temporal.api.taskqueue.v1.TaskQueue;
import io.temporal.api.workflow.v1.NewWorkflowExecutionInfo;
import io.temporal.api.workflowservice.v1.CreateScheduleRequest;
import io.temporal.api.workflowservice.v1.DeleteScheduleRequest;
import io.temporal.api.workflowservice.v1.DescribeScheduleRequest;
import io.temporal.api.workflowservice.v1.DescribeScheduleResponse;
import io.temporal.api.workflowservice.v1.ListScheduleMatchingTimesRequest;
import io.temporal.api.workflowservice.v1.ListSchedulesRequest;
import io.temporal.api.workflowservice.v1.ListSchedulesResponse;
import io.temporal.api.workflowservice.v1.PatchScheduleRequest;
import io.temporal.api.workflowservice.v1.UpdateScheduleRequest;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Deployed pipelines. Each is a Temporal Schedule of its name, whose action holds the text and the files. */
public final class Deployments {
    /** Temporal buffers 1,000 starts for a schedule, and drops any more. */
    private static final int MOST_BACKFILLED = 900;

    public record Summary(
            String name, boolean paused, @Nullable Instant next) {}

    public record Deployed(String text, RunOptions options) {
        public Loaded load(@Nullable String profile, @Nullable String on) {
            return new Histories.Input(Payloads.raw(text), options).load(profile, on);
        }
    }

    private final Executions executions;

    public Deployments(TemporalConnection temporal) {
        this.executions = new Executions(temporal.client());
    }

    public Summary put(RunInput submission, String queue) {
        String name = submission.pipeline().name();
        Schedule schedule = schedule(submission, queue);
        String request = UUID.randomUUID().toString();
        try {
            if (describe(name).isEmpty()) {
                executions
                        .service()
                        .createSchedule(CreateScheduleRequest.newBuilder()
                                .setNamespace(executions.namespace())
                                .setScheduleId(name)
                                .setSchedule(schedule)
                                .setRequestId(request)
                                .build());
            } else {
                executions
                        .service()
                        .updateSchedule(UpdateScheduleRequest.newBuilder()
                                .setNamespace(executions.namespace())
                                .setScheduleId(name)
                                .setSchedule(schedule)
                                .setRequestId(request)
                                .build());
            }
        } catch (StatusRuntimeException e) {
            throw e.getStatus().getCode() == Status.Code.INVALID_ARGUMENT
                    ? Exit.usage(
                            "Temporal refused the schedule: " + e.getStatus().getDescription())
                    : e;
        }
        DescribeScheduleResponse stored = require(name);
        return new Summary(
                name,
                stored.getSchedule().getState().getPaused(),
                first(stored.getInfo().getFutureActionTimesList()));
    }

    private static Schedule schedule(RunInput submission, String queue) {
        NewWorkflowExecutionInfo.Builder start = NewWorkflowExecutionInfo.newBuilder()
                .setWorkflowId(submission.pipeline().name())
                .setWorkflowType(WorkflowType.newBuilder().setName(PipelineWorkflow.TYPE))
                .setTaskQueue(TaskQueue.newBuilder().setName(queue))
                .setInput(Payloads.converter()
                        .toPayloads(submission.text(), submission.options())
                        .orElseThrow());
        start.getUserMetadataBuilder()
                .setSummary(Payloads.raw(submission.summary()).getPayload())
                .setDetails(Payloads.raw(submission.details()).getPayload());
        Schedule.Builder schedule =
                Schedule.newBuilder().setAction(ScheduleAction.newBuilder().setStartWorkflow(start));
        dev.stoker.definitions.model.Schedule when = submission.pipeline().schedule();
        if (when == null) {
            return schedule.setSpec(ScheduleSpec.getDefaultInstance()).build();
        }
        ScheduleSpec.Builder spec =
                ScheduleSpec.newBuilder().setTimezoneName(when.timeZone().getId());
        Crons.period(when.cron())
                .ifPresentOrElse(
                        period -> spec.addInterval(IntervalSpec.newBuilder().setInterval(duration(period))),
                        () -> spec.addAllCronString(Crons.forTemporal(when.cron())));
        ScheduleOverlapPolicy overlap =
                switch (when.overlap()) {
                    case "bufferOne" -> ScheduleOverlapPolicy.SCHEDULE_OVERLAP_POLICY_BUFFER_ONE;
                    case "bufferAll" -> ScheduleOverlapPolicy.SCHEDULE_OVERLAP_POLICY_BUFFER_ALL;
                    case "cancel" -> ScheduleOverlapPolicy.SCHEDULE_OVERLAP_POLICY_CANCEL_OTHER;
                    case "allow" -> ScheduleOverlapPolicy.SCHEDULE_OVERLAP_POLICY_ALLOW_ALL;
                    default -> ScheduleOverlapPolicy.SCHEDULE_OVERLAP_POLICY_SKIP;
                };
        // Temporal reads no window as a year, and has none shorter than 10 s.
        Duration window = Duration.ofSeconds(Math.max(10, when.catchUp().toSeconds()));
        return schedule.setSpec(spec)
                .setPolicies(
                        SchedulePolicies.newBuilder().setOverlapPolicy(overlap).setCatchupWindow(duration(window)))
                .setState(ScheduleState.newBuilder().setPaused(when.paused()))
                .build();
    }

    public Deployed get(String name) {
        Optional<io.temporal.api.common.v1.Payloads> input = Optional.of(
                require(name).getSchedule().getAction().getStartWorkflow().getInput());
        Histories.Input stored = Histories.Input.of(input);
        return new Deployed(stored.text(), stored.options());
    }

    public void delete(String name) {
        require(name);
        executions
                .service()
                .deleteSchedule(DeleteScheduleRequest.newBuilder()
                        .setNamespace(executions.namespace())
                        .setScheduleId(name)
                        .build());
    }

    public List<Summary> list() {
        List<ScheduleListEntry> entries = new ArrayList<>();
        ByteString page = ByteString.EMPTY;
        do {
            ListSchedulesResponse answer = executions
                    .service()
                    .listSchedules(ListSchedulesRequest.newBuilder()
                            .setNamespace(executions.namespace())
                            .setNextPageToken(page)
                            .build());
            entries.addAll(answer.getSchedulesList());
            page = answer.getNextPageToken();
        } while (!page.isEmpty());
        return entries.stream()
                .filter(entry -> entry.getInfo().getWorkflowType().getName().equals(PipelineWorkflow.TYPE))
                .map(entry -> new Summary(
                        entry.getScheduleId(),
                        entry.getInfo().getPaused(),
                        first(entry.getInfo().getFutureActionTimesList())))
                .sorted(Comparator.comparing(Summary::name))
                .toList();
    }

    /** The scheduled times from {@code first} to {@code last}, both included. */
    public List<Instant> times(String name, Instant first, Instant last) {
        List<Instant> times = executions
                .service()
                .listScheduleMatchingTimes(ListScheduleMatchingTimesRequest.newBuilder()
                        .setNamespace(executions.namespace())
                        .setScheduleId(name)
                        .setStartTime(Timestamps.fromMillis(first.toEpochMilli() - 1))
                        .setEndTime(Timestamps.fromMillis(last.toEpochMilli()))
                        .build())
                .getStartTimeList()
                .stream()
                .map(Executions::time)
                .toList();
        if (times.size() + require(name).getInfo().getBufferSize() > MOST_BACKFILLED) {
            throw Exit.usage("with the runs that already wait, that passes the limit of " + MOST_BACKFILLED
                    + " for one schedule; backfill a shorter range at a time");
        }
        return times;
    }

    /** The schedule's own overlap rule would drop most of them. */
    public void backfill(String name, List<Instant> times, boolean parallel) {
        BackfillRequest.Builder range = BackfillRequest.newBuilder()
                .setStartTime(Timestamps.fromMillis(times.get(0).toEpochMilli() - 1))
                .setEndTime(Timestamps.fromMillis(times.get(times.size() - 1).toEpochMilli()))
                .setOverlapPolicy(
                        parallel
                                ? ScheduleOverlapPolicy.SCHEDULE_OVERLAP_POLICY_ALLOW_ALL
                                : ScheduleOverlapPolicy.SCHEDULE_OVERLAP_POLICY_BUFFER_ALL);
        executions
                .service()
                .patchSchedule(PatchScheduleRequest.newBuilder()
                        .setNamespace(executions.namespace())
                        .setScheduleId(name)
                        .setRequestId(UUID.randomUUID().toString())
                        .setPatch(SchedulePatch.newBuilder().addBackfillRequest(range))
                        .build());
    }

    private DescribeScheduleResponse require(String name) {
        return describe(name)
                .orElseThrow(() -> Exit.usage("no pipeline " + Texts.quote(name) + " is deployed; "
                        + Texts.suggest(name, list().stream().map(Summary::name).toList())));
    }

    private Optional<DescribeScheduleResponse> describe(String name) {
        try {
            DescribeScheduleResponse found = executions
                    .service()
                    .describeSchedule(DescribeScheduleRequest.newBuilder()
                            .setNamespace(executions.namespace())
                            .setScheduleId(name)
                            .build());
            if (!found.getSchedule()
                    .getAction()
                    .getStartWorkflow()
                    .getWorkflowType()
                    .getName()
                    .equals(PipelineWorkflow.TYPE)) {
                throw Exit.usage("Temporal has a schedule " + Texts.quote(name)
                        + " that is not a Stoker pipeline, and it is left alone");
            }
            return Optional.of(found);
        } catch (StatusRuntimeException e) {
            if (e.getStatus().getCode() == Status.Code.NOT_FOUND) {
                return Optional.empty();
            }
            throw e;
        }
    }

    private static @Nullable Instant first(List<Timestamp> times) {
        return times.isEmpty() ? null : Executions.time(times.get(0));
    }

    private static com.google.protobuf.Duration duration(Duration duration) {
        return com.google.protobuf.util.Durations.fromSeconds(duration.toSeconds());
    }
}
