package dev.stoker.client.pipelines;

import com.google.protobuf.Timestamp;
import com.google.protobuf.util.Timestamps;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.workflows.Payloads;
import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.grpc.Status;
import io.grpc.inprocess.InProcessChannelBuilder;
import io.grpc.inprocess.InProcessServerBuilder;
import io.grpc.stub.StreamObserver;
import io.temporal.api.history.v1.HistoryEvent;
import io.temporal.api.schedule.v1.Schedule;
import io.temporal.api.schedule.v1.ScheduleInfo;
import io.temporal.api.schedule.v1.ScheduleListEntry;
import io.temporal.api.schedule.v1.SchedulePatch;
import io.temporal.api.workflowservice.v1.CreateScheduleRequest;
import io.temporal.api.workflowservice.v1.CreateScheduleResponse;
import io.temporal.api.workflowservice.v1.DeleteScheduleRequest;
import io.temporal.api.workflowservice.v1.DeleteScheduleResponse;
import io.temporal.api.workflowservice.v1.DescribeScheduleRequest;
import io.temporal.api.workflowservice.v1.DescribeScheduleResponse;
import io.temporal.api.workflowservice.v1.DescribeTaskQueueRequest;
import io.temporal.api.workflowservice.v1.DescribeTaskQueueResponse;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionRequest;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionResponse;
import io.temporal.api.workflowservice.v1.GetSystemInfoRequest;
import io.temporal.api.workflowservice.v1.GetSystemInfoResponse;
import io.temporal.api.workflowservice.v1.GetWorkflowExecutionHistoryRequest;
import io.temporal.api.workflowservice.v1.GetWorkflowExecutionHistoryResponse;
import io.temporal.api.workflowservice.v1.ListScheduleMatchingTimesRequest;
import io.temporal.api.workflowservice.v1.ListScheduleMatchingTimesResponse;
import io.temporal.api.workflowservice.v1.ListSchedulesRequest;
import io.temporal.api.workflowservice.v1.ListSchedulesResponse;
import io.temporal.api.workflowservice.v1.PatchScheduleRequest;
import io.temporal.api.workflowservice.v1.PatchScheduleResponse;
import io.temporal.api.workflowservice.v1.SignalWithStartWorkflowExecutionRequest;
import io.temporal.api.workflowservice.v1.SignalWithStartWorkflowExecutionResponse;
import io.temporal.api.workflowservice.v1.UpdateScheduleRequest;
import io.temporal.api.workflowservice.v1.UpdateScheduleResponse;
import io.temporal.api.workflowservice.v1.WorkflowServiceGrpc;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowClientOptions;
import io.temporal.serviceclient.WorkflowServiceStubs;
import io.temporal.serviceclient.WorkflowServiceStubsOptions;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Stores Schedules and never fires them. Temporal's own test server has no Schedules at all. */
final class FakeScheduleService extends WorkflowServiceGrpc.WorkflowServiceImplBase {
    final Map<String, Schedule> schedules = new LinkedHashMap<>();
    final List<PatchScheduleRequest> patches = new ArrayList<>();
    /** The times at which every schedule is said to fire. */
    List<Instant> times = List.of();

    /** If it is set, the answer to every describe. */
    Status refusal;

    /** Writes of these schedules fail. */
    final Set<String> unwritable = new HashSet<>();

    /** By workflow id, the signals that no worker has dealt with. */
    final Map<String, List<HistoryEvent>> signals = new HashMap<>();

    /** The schedules that have been described, in order. */
    final List<String> described = new ArrayList<>();

    /** The server's clock. Each write moves it on by a minute. */
    Instant now = Instant.parse("2026-03-01T00:00:00Z");

    private final Map<String, ScheduleInfo> infos = new HashMap<>();

    TemporalConnection connect() throws IOException {
        String name = InProcessServerBuilder.generateName();
        Server server = InProcessServerBuilder.forName(name)
                .directExecutor()
                .addService(this)
                .build()
                .start();
        ManagedChannel channel =
                InProcessChannelBuilder.forName(name).directExecutor().build();
        WorkflowClient client = WorkflowClient.newInstance(
                WorkflowServiceStubs.newServiceStubs(WorkflowServiceStubsOptions.newBuilder()
                        .setChannel(channel)
                        .build()),
                WorkflowClientOptions.newBuilder()
                        .setDataConverter(Payloads.converter())
                        .build());
        return new TemporalConnection(client, "test", () -> {
            channel.shutdownNow();
            server.shutdownNow();
        });
    }

    @Override
    public void getSystemInfo(GetSystemInfoRequest request, StreamObserver<GetSystemInfoResponse> response) {
        answer(response, GetSystemInfoResponse.getDefaultInstance());
    }

    @Override
    public void createSchedule(CreateScheduleRequest request, StreamObserver<CreateScheduleResponse> response) {
        if (unwritable.contains(request.getScheduleId())) {
            response.onError(
                    Status.PERMISSION_DENIED.withDescription("not for you").asException());
        } else if (schedules.putIfAbsent(request.getScheduleId(), request.getSchedule()) != null) {
            response.onError(Status.ALREADY_EXISTS.asException());
        } else {
            infos.put(
                    request.getScheduleId(),
                    ScheduleInfo.newBuilder().setCreateTime(tick()).build());
            answer(response, CreateScheduleResponse.getDefaultInstance());
        }
    }

    @Override
    public void updateSchedule(UpdateScheduleRequest request, StreamObserver<UpdateScheduleResponse> response) {
        schedules.replace(request.getScheduleId(), request.getSchedule());
        infos.put(
                request.getScheduleId(),
                info(request.getScheduleId()).toBuilder().setUpdateTime(tick()).build());
        answer(response, UpdateScheduleResponse.getDefaultInstance());
    }

    @Override
    public void deleteSchedule(DeleteScheduleRequest request, StreamObserver<DeleteScheduleResponse> response) {
        schedules.remove(request.getScheduleId());
        answer(response, DeleteScheduleResponse.getDefaultInstance());
    }

    @Override
    public void describeSchedule(DescribeScheduleRequest request, StreamObserver<DescribeScheduleResponse> response) {
        described.add(request.getScheduleId());
        Schedule schedule = schedules.get(request.getScheduleId());
        if (refusal != null) {
            response.onError(refusal.asException());
        } else if (schedule == null) {
            response.onError(Status.NOT_FOUND.asException());
        } else {
            DescribeScheduleResponse.Builder found =
                    DescribeScheduleResponse.newBuilder().setSchedule(schedule).setInfo(info(request.getScheduleId()));
            times.forEach(
                    time -> found.getInfoBuilder().addFutureActionTimes(Timestamps.fromMillis(time.toEpochMilli())));
            answer(response, found.build());
        }
    }

    @Override
    public void listSchedules(ListSchedulesRequest request, StreamObserver<ListSchedulesResponse> response) {
        ListSchedulesResponse.Builder page = ListSchedulesResponse.newBuilder();
        schedules.forEach((id, schedule) -> {
            ScheduleListEntry.Builder entry = page.addSchedulesBuilder().setScheduleId(id);
            entry.getInfoBuilder()
                    .setPaused(schedule.getState().getPaused())
                    .setWorkflowType(schedule.getAction().getStartWorkflow().getWorkflowType());
        });
        answer(response, page.build());
    }

    @Override
    public void listScheduleMatchingTimes(
            ListScheduleMatchingTimesRequest request, StreamObserver<ListScheduleMatchingTimesResponse> response) {
        ListScheduleMatchingTimesResponse.Builder matching = ListScheduleMatchingTimesResponse.newBuilder();
        for (Instant time : times) {
            long millis = time.toEpochMilli();
            if (millis > Timestamps.toMillis(request.getStartTime())
                    && millis <= Timestamps.toMillis(request.getEndTime())) {
                matching.addStartTime(Timestamps.fromMillis(millis));
            }
        }
        answer(response, matching.build());
    }

    @Override
    public void patchSchedule(PatchScheduleRequest request, StreamObserver<PatchScheduleResponse> response) {
        patches.add(request);
        SchedulePatch patch = request.getPatch();
        String note = patch.getPause() + patch.getUnpause();
        if (!note.isEmpty()) {
            Schedule.Builder schedule = schedules.get(request.getScheduleId()).toBuilder();
            schedule.getStateBuilder().setPaused(!patch.getPause().isEmpty()).setNotes(note);
            schedules.put(request.getScheduleId(), schedule.build());
        }
        answer(response, PatchScheduleResponse.getDefaultInstance());
    }

    @Override
    public void signalWithStartWorkflowExecution(
            SignalWithStartWorkflowExecutionRequest request,
            StreamObserver<SignalWithStartWorkflowExecutionResponse> response) {
        HistoryEvent.Builder event = HistoryEvent.newBuilder().setEventTime(tick());
        event.getWorkflowExecutionSignaledEventAttributesBuilder()
                .setSignalName(request.getSignalName())
                .setInput(request.getSignalInput());
        signals.computeIfAbsent(request.getWorkflowId(), id -> new ArrayList<>())
                .add(event.build());
        answer(response, SignalWithStartWorkflowExecutionResponse.getDefaultInstance());
    }

    @Override
    public void describeWorkflowExecution(
            DescribeWorkflowExecutionRequest request, StreamObserver<DescribeWorkflowExecutionResponse> response) {
        if (signals.containsKey(request.getExecution().getWorkflowId())) {
            answer(response, DescribeWorkflowExecutionResponse.getDefaultInstance());
        } else {
            response.onError(Status.NOT_FOUND.asException());
        }
    }

    @Override
    public void getWorkflowExecutionHistory(
            GetWorkflowExecutionHistoryRequest request, StreamObserver<GetWorkflowExecutionHistoryResponse> response) {
        GetWorkflowExecutionHistoryResponse.Builder page = GetWorkflowExecutionHistoryResponse.newBuilder();
        page.getHistoryBuilder().addAllEvents(signals.get(request.getExecution().getWorkflowId()));
        answer(response, page.build());
    }

    @Override
    public void describeTaskQueue(
            DescribeTaskQueueRequest request, StreamObserver<DescribeTaskQueueResponse> response) {
        answer(response, DescribeTaskQueueResponse.getDefaultInstance());
    }

    void buffer(String id, int starts) {
        infos.put(id, info(id).toBuilder().setBufferSize(starts).build());
    }

    private ScheduleInfo info(String id) {
        return infos.getOrDefault(id, ScheduleInfo.getDefaultInstance());
    }

    private Timestamp tick() {
        now = now.plusSeconds(60);
        return Timestamps.fromMillis(now.toEpochMilli());
    }

    private static <T> void answer(StreamObserver<T> response, T value) {
        response.onNext(value);
        response.onCompleted();
    }
}
