package dev.stoker.client.pipelines;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.CalendarTime;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.calendar.VersionHash;
import dev.stoker.activities.calendar.Versions;
import dev.stoker.activities.days.RunEnds;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.client.StokerClient;
import dev.stoker.client.api.Caller;
import dev.stoker.client.api.StokerException;
import dev.stoker.client.runs.ApprovalRequest;
import dev.stoker.client.runs.Runs;
import dev.stoker.client.runs.WorkerHost;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.worker.EmbeddedTemporal;
import dev.stoker.worker.EmbeddedWorker;
import dev.stoker.workflows.CalendarActivities;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.PipelineWorkflow;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.backfill.BackfillProgress;
import dev.stoker.workflows.state.DayState;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.MethodDescriptor;
import io.temporal.api.schedule.v1.Schedule;
import io.temporal.api.workflow.v1.NewWorkflowExecutionInfo;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowStub;
import io.temporal.serviceclient.WorkflowServiceStubs;
import io.temporal.serviceclient.WorkflowServiceStubsOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** An in-process Temporal with a worker. A fake holds the Schedules, and the calendar is told of each deploy by hand. */
final class CalendarRig implements AutoCloseable {
    static final Caller ANN = new Caller("ann");
    static final String DAILY = "schedule: {cron: '0 6 * * *', timeZone: Europe/Paris, paused: true}\n";
    private static final int LONG_HISTORY = 2_000;

    final TemporalConnection temporal = EmbeddedTemporal.start();
    final CalendarStore calendar;
    final StokerClient client;
    private final FakeScheduleService schedules = new FakeScheduleService();
    private final TemporalConnection scheduleServer = schedules.connect();
    private final EmbeddedWorker worker;
    private final Path folder;
    private int deploys;

    CalendarRig(Path folder) throws IOException {
        this.folder = folder;
        Map<String, String> env = Map.of(
                "PATH",
                System.getenv("PATH"),
                "HOME",
                folder.toString(),
                "STOKER_STORE",
                folder.resolve("store").toString());
        worker = EmbeddedWorker.local(env, temporal);
        ClientInterceptor router = new ClientInterceptor() {
            @Override
            public <Q, R> ClientCall<Q, R> interceptCall(
                    MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
                boolean isOfSchedules = method.getFullMethodName().contains("Schedule");
                return (isOfSchedules
                                ? scheduleServer
                                        .client()
                                        .getWorkflowServiceStubs()
                                        .getRawChannel()
                                : next)
                        .newCall(method, options);
            }
        };
        client = StokerClient.builder()
                .environment(env)
                .taskQueue(worker.queue())
                .temporal(new TemporalConnection(intercepted(router), temporal.installation(), () -> {}))
                .build();
        calendar = client.backend().calendar();
    }

    WorkflowClient intercepted(ClientInterceptor interceptor) {
        WorkflowServiceStubs stubs = WorkflowServiceStubs.newServiceStubs(WorkflowServiceStubsOptions.newBuilder()
                .setChannel(temporal.client().getWorkflowServiceStubs().getRawChannel())
                .addGrpcClientInterceptor(interceptor)
                .build());
        return WorkflowClient.newInstance(stubs, temporal.client().getOptions());
    }

    /** In {@code rest}, WORK is a step that logs its run, and fails while {@link #breaks} has named it. */
    void deploy(String name, String rest) {
        deploy(name, rest, Map.of(), null);
    }

    void deploy(String name, String rest, Map<String, Object> params, String profile) {
        String work = "retry: {attempts: 1}, env: {WHO: '" + name + " ${{ run.date }}'}, script: 'cd " + folder
                + "; echo \"$WHO\" >> log; test ! -e \"$WHO\"'";
        String text = "name: " + name + "\n" + rest.replace("WORK", work);
        RunOptions options =
                new RunOptions(params, profile, RunOptions.LOCAL, null, null, Map.of(), Map.of(), null, null);
        String version = VersionHash.of(text, options);
        deploys++;
        Pipeline pipeline = new DeployedDefinition(text, options)
                .load(profile, RunOptions.LOCAL)
                .definition()
                .pipeline();
        boolean isPaused = pipeline.schedule() != null && pipeline.schedule().paused();
        Schedule.Builder schedule = Schedule.newBuilder();
        schedule.getStateBuilder().setPaused(isPaused);
        NewWorkflowExecutionInfo.Builder start = schedule.getActionBuilder()
                .getStartWorkflowBuilder()
                .setWorkflowId(name)
                .setInput(Payloads.converter()
                        .toPayloads(text, options.ofVersion(version))
                        .orElseThrow());
        start.getWorkflowTypeBuilder().setName(PipelineWorkflow.TYPE);
        start.getTaskQueueBuilder().setName(worker.queue());
        start.getUserMetadataBuilder()
                .setSummary(Payloads.raw("").getPayload())
                .setDetails(Payloads.raw("").getPayload());
        schedules.schedules.put(name, schedule.build());
        Instant at = Instant.now().minusSeconds(100 - deploys);
        calendar.versions().put(name, version, new Versions.Content(text, options));
        calendar.deployments()
                .add(new Deployment(
                        name,
                        at,
                        temporal.installation(),
                        false,
                        isPaused ? "paused" : null,
                        new Deployment.Release(version, at, null, null),
                        new Deployment.Settings(
                                pipeline.schedule(),
                                pipeline.trigger(),
                                List.of(),
                                RunOptions.LOCAL,
                                null,
                                worker.queue())));
    }

    /** Makes the store's last record of a pipeline that of another server. */
    void moveElsewhere(String name) {
        Deployment last = calendar.deployments().current(name).orElseThrow();
        calendar.deployments()
                .add(new Deployment(
                        name, last.at().plusMillis(1), "other", false, last.pause(), last.release(), last.settings()));
    }

    static LocalDate day(int day) {
        return LocalDate.of(2020, 3, day);
    }

    Path breaks(String pipeline, int day) throws IOException {
        return Files.createFile(folder.resolve(pipeline + " " + day(day)));
    }

    /** Approves the step {@code gate} of a day's run, once that asks for it. */
    void openGate(String pipeline, int day) {
        Runs runs = client.runs(ANN);
        await().atMost(Duration.ofMinutes(2))
                .ignoreExceptionsInstanceOf(StokerException.class)
                .until(() -> runs.answer(new ApprovalRequest(
                                runs.idOf(pipeline, new RangeBound.OnDay(day(day))), "gate", false, null))
                        .equals("gate"));
    }

    /** The work that has been done since the last call, as in "p 28". */
    List<String> takeLog() throws IOException {
        List<String> lines = Files.readAllLines(folder.resolve("log"));
        Files.writeString(folder.resolve("log"), "");
        return lines.stream().map(line -> line.replace("2020-03-", "")).toList();
    }

    List<DayState> states(String pipeline, int from, int to) {
        return calendar.view(Instant.now()).expected(pipeline, day(from), day(to)).stream()
                .map(CalendarTime::state)
                .toList();
    }

    void awaitStates(String pipeline, int from, DayState... states) {
        await().atMost(Duration.ofMinutes(2))
                .untilAsserted(() -> assertThat(states(pipeline, from, from + states.length - 1))
                        .containsExactly(states));
    }

    /** Lengthens a workflow's history with signals until it has continued as new. */
    void forceContinueAsNew(String id) {
        RunEnds executions = new RunEnds(new Executions(temporal.client()));
        WorkflowExecutionInfo first = executions.find(id).orElseThrow();
        WorkflowStub workflow = temporal.client().newUntypedWorkflowStub(id);
        for (long events = first.getHistoryLength(); events <= LONG_HISTORY; events++) {
            workflow.signal(CalendarActivities.WAKE);
        }
        await().atMost(Duration.ofMinutes(2))
                .until(() -> !executions.find(id).orElseThrow().getExecution().equals(first.getExecution()));
    }

    static BackfillProgress end(BackfillFollower follower) {
        return follower.follow(progress -> {}, notice -> {}, new CompletableFuture<>())
                .orElseThrow();
    }

    BackfillProgress backfill(BackfillRequest request) {
        Backfills backfills = client.backfills(ANN);
        return end(backfills.follower(request.pipeline(), backfills.start(request)));
    }

    @Override
    public void close() {
        client.close();
        worker.close();
        scheduleServer.close();
        temporal.close();
    }

    /** For the rerun of a run that the rig's worker ran. */
    WorkerHost host() {
        return new WorkerHost() {
            @Override
            public Hosted start(TemporalConnection connection) {
                return new Hosted(worker.queue(), () -> {});
            }

            @Override
            public Hosted takeOver(TemporalConnection connection, String queue) {
                return start(connection);
            }
        };
    }
}
