package dev.stoker.cli;

import com.google.common.net.InetAddresses;
import io.grpc.Server;
import io.grpc.Status;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import io.temporal.api.schedule.v1.Schedule;
import io.temporal.api.workflowservice.v1.CreateScheduleRequest;
import io.temporal.api.workflowservice.v1.CreateScheduleResponse;
import io.temporal.api.workflowservice.v1.DeleteScheduleRequest;
import io.temporal.api.workflowservice.v1.DeleteScheduleResponse;
import io.temporal.api.workflowservice.v1.DescribeNamespaceRequest;
import io.temporal.api.workflowservice.v1.DescribeNamespaceResponse;
import io.temporal.api.workflowservice.v1.DescribeScheduleRequest;
import io.temporal.api.workflowservice.v1.DescribeScheduleResponse;
import io.temporal.api.workflowservice.v1.DescribeTaskQueueRequest;
import io.temporal.api.workflowservice.v1.DescribeTaskQueueResponse;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionRequest;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionResponse;
import io.temporal.api.workflowservice.v1.GetSystemInfoRequest;
import io.temporal.api.workflowservice.v1.GetSystemInfoResponse;
import io.temporal.api.workflowservice.v1.ListSchedulesRequest;
import io.temporal.api.workflowservice.v1.ListSchedulesResponse;
import io.temporal.api.workflowservice.v1.SignalWithStartWorkflowExecutionRequest;
import io.temporal.api.workflowservice.v1.SignalWithStartWorkflowExecutionResponse;
import io.temporal.api.workflowservice.v1.UpdateScheduleRequest;
import io.temporal.api.workflowservice.v1.UpdateScheduleResponse;
import io.temporal.api.workflowservice.v1.WorkflowServiceGrpc;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** As much of a Temporal server as a deploy needs, on a loopback port. It has no worker, and fires nothing. */
final class ScheduleServer extends WorkflowServiceGrpc.WorkflowServiceImplBase implements AutoCloseable {
    private static final InetAddress HOST = InetAddresses.forString("127.0.0.1");

    final Map<String, Schedule> schedules = new ConcurrentHashMap<>();
    private final Server server;

    ScheduleServer() throws IOException {
        server = NettyServerBuilder.forAddress(new InetSocketAddress(HOST, 0))
                .addService(this)
                .build()
                .start();
    }

    String address() {
        return HOST.getHostAddress() + ":" + server.getPort();
    }

    @Override
    public void getSystemInfo(GetSystemInfoRequest request, StreamObserver<GetSystemInfoResponse> response) {
        answer(response, GetSystemInfoResponse.getDefaultInstance());
    }

    @Override
    public void describeNamespace(
            DescribeNamespaceRequest request, StreamObserver<DescribeNamespaceResponse> response) {
        answer(response, DescribeNamespaceResponse.getDefaultInstance());
    }

    @Override
    public void createSchedule(CreateScheduleRequest request, StreamObserver<CreateScheduleResponse> response) {
        schedules.put(request.getScheduleId(), request.getSchedule());
        answer(response, CreateScheduleResponse.getDefaultInstance());
    }

    @Override
    public void updateSchedule(UpdateScheduleRequest request, StreamObserver<UpdateScheduleResponse> response) {
        schedules.put(request.getScheduleId(), request.getSchedule());
        answer(response, UpdateScheduleResponse.getDefaultInstance());
    }

    @Override
    public void deleteSchedule(DeleteScheduleRequest request, StreamObserver<DeleteScheduleResponse> response) {
        schedules.remove(request.getScheduleId());
        answer(response, DeleteScheduleResponse.getDefaultInstance());
    }

    @Override
    public void describeSchedule(DescribeScheduleRequest request, StreamObserver<DescribeScheduleResponse> response) {
        Schedule schedule = schedules.get(request.getScheduleId());
        if (schedule == null) {
            response.onError(Status.NOT_FOUND.asException());
        } else {
            answer(
                    response,
                    DescribeScheduleResponse.newBuilder().setSchedule(schedule).build());
        }
    }

    @Override
    public void listSchedules(ListSchedulesRequest request, StreamObserver<ListSchedulesResponse> response) {
        ListSchedulesResponse.Builder page = ListSchedulesResponse.newBuilder();
        schedules.keySet().forEach(id -> page.addSchedulesBuilder().setScheduleId(id));
        answer(response, page.build());
    }

    @Override
    public void signalWithStartWorkflowExecution(
            SignalWithStartWorkflowExecutionRequest request,
            StreamObserver<SignalWithStartWorkflowExecutionResponse> response) {
        answer(response, SignalWithStartWorkflowExecutionResponse.getDefaultInstance());
    }

    @Override
    public void describeWorkflowExecution(
            DescribeWorkflowExecutionRequest request, StreamObserver<DescribeWorkflowExecutionResponse> response) {
        response.onError(Status.NOT_FOUND.asException());
    }

    @Override
    public void describeTaskQueue(
            DescribeTaskQueueRequest request, StreamObserver<DescribeTaskQueueResponse> response) {
        answer(response, DescribeTaskQueueResponse.getDefaultInstance());
    }

    private static <T> void answer(StreamObserver<T> response, T value) {
        response.onNext(value);
        response.onCompleted();
    }

    @Override
    public void close() {
        server.shutdownNow();
    }
}
