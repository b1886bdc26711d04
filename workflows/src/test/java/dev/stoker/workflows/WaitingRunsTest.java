package dev.stoker.workflows;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Receipt;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.engine.Simulation;
import dev.stoker.workflows.engine.state.Announcement;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.Origin;
import dev.stoker.workflows.state.PipelineDay;
import dev.stoker.workflows.state.Slot;
import dev.stoker.workflows.state.Standing;
import dev.stoker.workflows.state.Upstream;
import io.temporal.client.WorkflowClientOptions;
import io.temporal.client.WorkflowFailedException;
import io.temporal.client.WorkflowOptions;
import io.temporal.client.WorkflowStub;
import io.temporal.common.WorkflowExecutionHistory;
import io.temporal.serviceclient.WorkflowServiceStubsOptions;
import io.temporal.testing.TestEnvironmentOptions;
import io.temporal.testing.TestWorkflowEnvironment;
import io.temporal.testing.WorkflowReplayer;
import io.temporal.worker.Worker;
import io.temporal.worker.WorkerOptions;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Looks, events and calendar entries, against Temporal's in-process test server with time skipping. */
@Timeout(120)
class WaitingRunsTest {
    private static final String ID = "r";
    private static final Slot SLOT = Slot.of("p", Instant.EPOCH, ZoneOffset.UTC);
    private static final Upstream ORDERS = Upstream.of(new PipelineDay("orders", LocalDate.EPOCH), null, Instant.EPOCH);
    private static final Standing MET = new Standing(Standing.Verdict.MET, "there", Map.of(), List.of(ORDERS));

    private final FakeActivities activities = new FakeActivities();
    private final FakeCalendar calendar = new FakeCalendar();
    private final FullHistory fullHistory = new FullHistory();
    private TestWorkflowEnvironment temporal;
    private Worker worker;
    private WorkflowStub run;

    @BeforeEach
    void startWorker() {
        activities.origin = new Origin(SLOT, "v1", Map.of("e", Map.of("k", "v")), List.of());
        temporal = TestWorkflowEnvironment.newInstance(TestEnvironmentOptions.newBuilder()
                .setWorkflowServiceStubsOptions(WorkflowServiceStubsOptions.newBuilder()
                        .setGrpcClientInterceptors(List.of(fullHistory))
                        .build())
                .setWorkflowClientOptions(WorkflowClientOptions.newBuilder()
                        .setDataConverter(Payloads.converter())
                        .build())
                .build());
        worker = temporal.newWorker(
                PipelineWorkflow.TASK_QUEUE,
                WorkerOptions.newBuilder()
                        .setDefaultDeadlockDetectionTimeout(60_000)
                        .build());
        worker.registerWorkflowImplementationTypes(PipelineRun.class);
        worker.registerActivitiesImplementations(activities, calendar);
        temporal.start();
        run = temporal.getWorkflowClient()
                .newUntypedWorkflowStub(
                        PipelineWorkflow.TYPE,
                        WorkflowOptions.newBuilder()
                                .setWorkflowId(ID)
                                .setTaskQueue(PipelineWorkflow.TASK_QUEUE)
                                .setWorkflowTaskTimeout(Duration.ofMinutes(1))
                                .build());
    }

    @AfterEach
    void stopWorker() {
        temporal.close();
    }

    @Test
    void thirtyDaysOfWaitingAddOnlyTheRenewalsAndReplay() throws Exception {
        start("steps: {w: {forEach: {range: 20}, wait: {file: /a}, timeout: 30d}}");

        assertThatThrownBy(() -> run.getResult(RunStatus.class))
                .cause()
                .hasMessageContaining("passed while waiting: not yet");
        WorkflowExecutionHistory history = temporal.getWorkflowClient().fetchHistory(ID);
        assertThat(calendar.looks.get()).isBetween(2, 121);
        assertThat(history.getEvents()).hasSizeLessThan(1_500);
        WorkflowReplayer.replayWorkflowExecution(history, worker);
    }

    @Test
    void aWakeIsLookedIntoAndTheDayNamesWhatMetIt() throws InterruptedException {
        start("steps: {w: {wait: {pipeline: orders}}}");
        await(() -> standsAt("waiting: not yet"));
        calendar.standing = MET;
        run.signal(CalendarActivities.WAKE, "gone");
        run.signal(CalendarActivities.WAKE, "w");
        // Time is skipped only while a result is awaited, so no renewal can do the wake's work.
        await(() -> calendar.recorded.contains("Succeeded"));

        assertThat(run.getResult(RunStatus.class).warnings()).isEmpty();
        assertThat(calendar.days)
                .extracting(DayEntry::slot, DayEntry::state, DayEntry::version, DayEntry::upstream)
                .containsExactly(
                        tuple(SLOT, DayState.Running, "v1", List.of()),
                        tuple(SLOT, DayState.Succeeded, "v1", List.of(ORDERS)));
    }

    @Test
    void aNewHistoryLooksAgainAndAnnouncesNothingTwice() throws InterruptedException {
        start("steps: {w: {wait: {file: /a}}, gate: {approval: {}}}");
        await(() -> standsAt("waiting: not yet") && completedActivities() == 2);
        calendar.standing = MET;
        fullHistory.atNextUpdate();
        run.update(PipelineWorkflow.APPROVE, Receipt.class, "gate");
        await(() -> calendar.recorded.contains("Succeeded"));

        assertThat(calendar.days.stream().distinct())
                .extracting(DayEntry::state)
                .containsExactly(DayState.Running, DayState.Succeeded);
        assertThat(temporal.getWorkflowClient()
                        .fetchHistory(ID)
                        .getEvents()
                        .get(0)
                        .getWorkflowExecutionStartedEventAttributes()
                        .getMemo()
                        .getFieldsMap())
                .containsKey(Slot.MEMO);
    }

    @Test
    void eventsOutlastAFailingStoreAndComeBeforeTheDay() {
        calendar.eventFailures.set(3);
        start("trigger: {events: e}\nsteps: {a: {script: x, emits: {f: {k: '${{ run.events.e.k }}'}}}}");

        assertThat(run.getResult(RunStatus.class).warnings()).containsExactly("nobody listens");
        assertThat(calendar.recorded).containsExactly("Running", "f{k=v}", "Succeeded");
    }

    @Test
    void aHeldRunIsAnnouncedAndSoIsItsRerun() throws InterruptedException {
        start("holdOnFailure: 1h\nsteps: {a: {script: fail}}");
        await(() -> calendar.recorded.contains("Failed"));
        run.signal(PipelineWorkflow.RERUN);

        assertThatThrownBy(() -> run.getResult(RunStatus.class)).isInstanceOf(WorkflowFailedException.class);
        assertThat(calendar.recorded)
                .startsWith("Running", "Failed")
                .endsWith("Failed")
                .hasSizeGreaterThan(2);
        assertThat(calendar.days).extracting(DayEntry::at).isSorted().doesNotHaveDuplicates();
        assertThat(calendar.days.get(1).reason()).contains("step 'a' failed");
    }

    @Test
    void aRerunThatDoesNothingAnnouncesNothing() {
        RunState last = new RunState(Simulation.setup("steps: {a: {script: x}}", Map.of(), "first"));
        last.record("a").end(Outcome.succeeded(Map.of()), Instant.EPOCH);
        last.root().end(Outcome.succeeded(Map.of()), Instant.EPOCH);
        last.announced = new Announcement(DayState.Succeeded, Instant.EPOCH, Instant.EPOCH, true);
        activities.last = last;
        run.signalWithStart(
                PipelineWorkflow.RERUN, new Object[0], new Object[] {"steps: {a: {script: x}}".getBytes(UTF_8)});

        assertThat(run.getResult(RunStatus.class).phase()).isEqualTo(Phase.Succeeded);
        assertThat(calendar.recorded).isEmpty();
    }

    @Test
    void aCalendarThatRefusesIsOnlyAWarning() {
        calendar.refusesDays = true;
        start("steps: {a: {script: x}}");

        assertThat(run.getResult(RunStatus.class).warnings())
                .contains("the calendar could not record it as Succeeded: read-only");
    }

    private void start(String yaml) {
        run.start(yaml.getBytes(UTF_8));
    }

    private boolean standsAt(String message) {
        return run.query("status", RunStatus.class)
                .step("w")
                .filter(step -> message.equals(step.message()))
                .isPresent();
    }

    private long completedActivities() {
        return temporal.getWorkflowClient().fetchHistory(ID).getEvents().stream()
                .filter(event -> event.hasActivityTaskCompletedEventAttributes())
                .count();
    }

    private static void await(BooleanSupplier condition) throws InterruptedException {
        while (!condition.getAsBoolean()) {
            Thread.sleep(10);
        }
    }
}
