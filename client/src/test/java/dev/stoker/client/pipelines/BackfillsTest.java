package dev.stoker.client.pipelines;

import static dev.stoker.client.pipelines.CalendarRig.ANN;
import static dev.stoker.client.pipelines.CalendarRig.DAILY;
import static dev.stoker.client.pipelines.CalendarRig.day;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.days.BackfillActivitiesImpl;
import dev.stoker.activities.days.DeadBackfills;
import dev.stoker.activities.days.DeploymentSync;
import dev.stoker.activities.days.SlotStarter;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.runs.RerunRequest;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.backfill.BackfillActivities;
import dev.stoker.workflows.backfill.BackfillOrder;
import dev.stoker.workflows.backfill.BackfillProgress;
import dev.stoker.workflows.backfill.BackfillWorkflow;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.Slot;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.MethodDescriptor;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(300)
class BackfillsTest {
    private static final String GATE = DAILY + "steps: {gate: {approval: {message: Go on}}}";

    private CalendarRig rig;
    private Backfills backfills;

    @BeforeEach
    void start(@TempDir Path folder) throws IOException {
        rig = new CalendarRig(folder);
        backfills = rig.client.backfills(ANN);
    }

    @AfterEach
    void stop() {
        rig.close();
    }

    private static BackfillRequest days(int from, int to) {
        return BackfillRequest.ofDays("p", day(from), day(to));
    }

    @Test
    void itGoesPastAFailedDayAndThenFillsOnlyTheGaps() throws IOException {
        rig.deploy("p", DAILY + "steps: {a: {WORK}}");
        Path fault = rig.breaks("p", 29);
        BackfillProgress first = rig.backfill(days(28, 30));
        assertThat(rig.takeLog()).containsExactly("p 28", "p 29", "p 30");
        assertThat(first.succeeded()).isEqualTo(2);
        assertThat(first.failures())
                .singleElement()
                .asString()
                .startsWith("p-2020-03-29T04:00:00Z: ")
                .contains("'a'");
        Files.delete(fault);
        BackfillRequest gaps = days(27, 30).limitedTo(BackfillRequest.Gap.MISSING, BackfillRequest.Gap.FAILED);
        assertThat(backfills.start(gaps.asDryRun()).runs())
                .containsExactly("p-2020-03-27T05:00:00Z", "p-2020-03-29T04:00:00Z");
        assertThat(rig.backfill(gaps).total()).isEqualTo(2);
        assertThat(rig.takeLog()).containsExactly("p 27", "p 29");
        assertThat(backfills.start(gaps).id()).isNull();
        assertThat(rig.calendar.backfills().all()).isEmpty();
    }

    @Test
    void aSecondRequestQueuesAndACancelStopsBoth() {
        rig.deploy("p", GATE);
        backfills.start(days(1, 3).withMaxActive(2));
        assertThat(backfills.start(days(4, 4)).warnings())
                .singleElement()
                .asString()
                .contains("begins after");
        rig.awaitStates("p", 1, DayState.Running, DayState.Running, DayState.Queued, DayState.Queued);
        BackfillFollower follower = backfills.follower("p");
        assertThat(backfills.cancel("p")).isPresent();
        BackfillProgress end = CalendarRig.end(follower);
        assertThat(List.of(end.failed(), end.dropped())).containsExactly(2, 2);
        assertThat(rig.states("p", 1, 4)).containsExactly(DayState.Cancelled, DayState.Cancelled);
        assertThatThrownBy(() -> backfills.follower("p")).isInstanceOf(NotFoundException.class);
    }

    @Test
    void anOpenRunIsLeftAloneAndOutlivesAnUndeploy() {
        rig.deploy("p", GATE);
        Deployment deployment = rig.calendar.deployments().current("p").orElseThrow();
        Slot live = Slot.of("p", Instant.parse("2020-03-01T05:00:00Z"), deployment.zone());
        assertThat(new SlotStarter(rig.temporal.client(), rig.calendar).startOnce(deployment, live))
                .isTrue();
        rig.awaitStates("p", 1, DayState.Running);
        assertThat(backfills.start(days(1, 4)).runs()).hasSize(3);
        await().atMost(Duration.ofMinutes(2))
                .until(() -> backfills.open("p").get(0).running() == 1);
        assertThat(backfills.open("p").get(0).leftAlone()).isEqualTo(1);
        assertThat(backfills.drop("p")).isEqualTo(2);
        await().atMost(Duration.ofMinutes(2))
                .untilAsserted(
                        () -> assertThat(rig.states("p", 1, 4)).containsExactly(DayState.Running, DayState.Running));
    }

    @Test
    void neitherARepeatedRequestNorARepeatedStartRunsADayTwice() throws IOException {
        rig.deploy("p", DAILY + "steps: {a: {WORK}}");
        Instant before = Instant.now().minusSeconds(1);
        Deployment deployment = rig.calendar.deployments().current("p").orElseThrow();
        Slot slot = Slot.of("p", Instant.parse("2020-03-10T05:00:00Z"), deployment.zone());
        BackfillOrder order = new BackfillOrder("once", slot.time(), slot.time(), List.of(), 1, 1);
        BackfillRequests queue = new BackfillRequests(rig.temporal.client(), "p");
        for (int round = 0; round < 2; round++) {
            queue.add(order, deployment.settings().taskQueue());
            queue.add(order, deployment.settings().taskQueue());
            CalendarRig.end(backfills.follower("p", new BackfillResult("once", List.of(slot.runId()), List.of())));
        }
        new BackfillActivitiesImpl(rig.temporal.client(), rig.calendar, DeploymentSync.NONE, Clock.systemUTC())
                .start("p", List.of(slot), before);
        assertThat(rig.client.runs(ANN).status(slot.runId()).phase()).isEqualTo(Phase.Succeeded);
        assertThat(rig.takeLog()).containsExactly("p 10");
    }

    @Test
    void theRecordOfATerminatedBackfillIsRemoved() {
        rig.deploy("p", GATE);
        backfills.start(days(1, 2));
        rig.awaitStates("p", 1, DayState.Running, DayState.Queued);
        DeadBackfills dead = new DeadBackfills(rig.temporal.client(), rig.calendar, rig.temporal.installation());
        dead.run();
        assertThat(rig.calendar.backfills().all()).hasSize(1);
        BackfillFollower follower = backfills.follower("p");
        rig.temporal.client().newUntypedWorkflowStub(BackfillWorkflow.idOf("p")).terminate("test");
        assertThat(CalendarRig.end(follower).stopped()).isEqualTo("it was terminated");
        dead.run();
        assertThat(rig.calendar.backfills().all()).isEmpty();
    }

    @Test
    void requestsAndTheirFollowerGoOnAcrossContinueAsNew() throws IOException {
        rig.deploy("p", DAILY + "steps: {gate: {approval: {message: Go on}}, a: {WORK, needs: gate}}");
        rig.breaks("p", 1);
        backfills.start(days(1, 3));
        backfills.start(days(4, 4));
        rig.openGate("p", 1);
        rig.awaitStates("p", 1, DayState.Failed, DayState.Running, DayState.Queued, DayState.Queued);
        BackfillFollower follower = backfills.follower("p");

        rig.forceContinueAsNew(BackfillWorkflow.idOf("p"));

        assertThat(backfills.open("p")).extracting(BackfillProgress::total).containsExactly(3, 1);
        new DeadBackfills(rig.temporal.client(), rig.calendar, rig.temporal.installation()).run();
        assertThat(rig.calendar.backfills().all()).hasSize(2);
        List.of(2, 3, 4).forEach(day -> rig.openGate("p", day));
        BackfillProgress end = CalendarRig.end(follower);
        assertThat(List.of(end.succeeded(), end.failed(), end.total())).containsExactly(3, 1, 4);
        assertThat(end.failures()).singleElement().asString().startsWith("p-2020-03-01");
        assertThat(end.stopped()).isNull();
        assertThat(rig.takeLog()).containsExactly("p 01", "p 02", "p 03", "p 04");
    }

    @Test
    void anotherServersCalendarDoesNotDecideWhatIsMissing() {
        rig.deploy("p", GATE);
        Slot slot = Slot.of("p", Instant.parse("2020-03-10T05:00:00Z"), ZoneId.of("Europe/Paris"));
        rig.calendar.days().add(DayEntry.of(slot, DayState.Succeeded, slot.time(), slot.runId(), null));
        rig.moveElsewhere("p");

        BackfillResult result = backfills.start(
                days(10, 10).limitedTo(BackfillRequest.Gap.MISSING).asDryRun());

        assertThat(result.runs()).containsExactly(slot.runId());
        assertThat(result.warnings()).singleElement().asString().contains("a worker will apply --only");
    }

    @Test
    void aDayKeepsItsDateWhenTheScheduleMovesToAnotherZone() throws IOException {
        String pipeline = "schedule: {cron: '0 0 * * *', timeZone: %s, paused: true}\nsteps: {a: {WORK}}";
        rig.deploy("p", pipeline.formatted("UTC"));
        rig.backfill(days(10, 12));
        rig.takeLog();
        rig.deploy("p", pipeline.formatted("America/New_York"));

        assertThat(rig.client
                        .repairs(ANN)
                        .rerunDay(
                                "p",
                                new RangeBound.OnDay(day(12)),
                                id -> RerunRequest.ofRun(id).latest(true))
                        .get(0)
                        .run()
                        .follow(status -> {})
                        .date())
                .isEqualTo(day(12));
        assertThat(rig.backfill(days(10, 11)).succeeded()).isEqualTo(2);

        assertThat(rig.takeLog()).containsExactly("p 12", "p 10", "p 11");
        assertThat(rig.states("p", 9, 12)).hasSize(3).containsOnly(DayState.Succeeded);
    }

    @Test
    void aCancelReachesAQueueWhoseRequestCannotBeSeenYet() {
        rig.deploy("p", GATE);
        WorkflowClient temporal = rig.temporal.client();
        String id = BackfillWorkflow.idOf("p");
        temporal.newUntypedWorkflowStub(
                        BackfillWorkflow.TYPE,
                        WorkflowOptions.newBuilder()
                                .setWorkflowId(id)
                                .setTaskQueue("unpolled")
                                .build())
                .start("p", List.of());

        backfills.cancel("p");

        assertThat(temporal.streamHistory(id))
                .extracting(event ->
                        event.getWorkflowExecutionSignaledEventAttributes().getSignalName())
                .contains(BackfillWorkflow.CANCEL);
    }

    /** Temporal would refuse the scheduled run, whose id the backfill's had taken. */
    @Test
    void futureTimesAreLeftToAScheduleUnlessItIsPaused() {
        LocalDate far = LocalDate.of(2999, 1, 1);
        BackfillRequest request = BackfillRequest.ofDays("p", far, far).asDryRun();
        Instant time = Instant.parse("2999-01-01T05:00:00Z");
        BackfillOrder order = new BackfillOrder("far", time, time, List.of(), 1, 1);

        rig.deploy("p", GATE);
        BackfillResult paused = backfills.start(request);
        assertThat(paused.runs()).containsExactly("p-" + time);
        assertThat(paused.warnings()).singleElement().asString().contains("in the future", "not run again");
        assertThat(chosen(rig.temporal.client(), order).slots()).hasSize(1);

        rig.deploy("p", GATE.replace("paused: true", "paused: false"));
        BackfillResult live = backfills.start(request);
        assertThat(live.runs()).isEmpty();
        assertThat(live.warnings()).singleElement().asString().contains("in the future", "left to the schedule");
        assertThat(chosen(rig.temporal.client(), order).slots()).isEmpty();
    }

    @Test
    void aTriggersDayIsNotRunAheadOfItsInputs() throws IOException {
        rig.deploy("q", DAILY + "steps: {a: {WORK}}");
        rig.backfill(BackfillRequest.ofDays("q", day(11), day(11)));
        rig.deploy("p", "trigger: {pipelines: [q]}\nsteps: {a: {WORK}}");

        BackfillResult started = backfills.start(days(10, 12));
        assertThat(started.runs()).containsExactly("p-2020-03-11T00:00:00Z");
        assertThat(started.warnings()).singleElement().asString().contains("2 times to the trigger");
        BackfillProgress end = CalendarRig.end(backfills.follower("p", started));
        assertThat(List.of(end.succeeded(), end.leftAlone())).containsExactly(1, 2);
        assertThat(rig.takeLog()).containsExactly("q 11", "p 11");

        rig.backfill(BackfillRequest.ofDays("q", day(10), day(10)));
        rig.awaitStates("p", 10, DayState.Succeeded);
        assertThat(rig.takeLog()).containsExactly("q 10", "p 10");
    }

    @Test
    void aRunThatSucceedsWhileItsTimeIsJudgedIsNotTakenForACancelledOne() {
        rig.deploy("p", GATE);
        Slot slot = Slot.of("p", Instant.parse("2020-03-10T05:00:00Z"), ZoneId.of("Europe/Paris"));
        rig.calendar.days().add(DayEntry.of(slot, DayState.Running, slot.time(), slot.runId(), null));
        BackfillOrder order =
                new BackfillOrder("gaps", slot.time(), slot.time(), List.of(DayState.Failed, DayState.Cancelled), 1, 1);
        assertThat(chosen(rig.temporal.client(), order).slots()).containsExactly(slot);

        ClientInterceptor succeedsMeanwhile = new ClientInterceptor() {
            @Override
            public <Q, R> ClientCall<Q, R> interceptCall(
                    MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
                if (method.getFullMethodName().endsWith("DescribeWorkflowExecution")) {
                    rig.calendar.days().add(DayEntry.of(slot, DayState.Succeeded, Instant.now(), slot.runId(), null));
                }
                return next.newCall(method, options);
            }
        };
        assertThat(chosen(rig.intercepted(succeedsMeanwhile), order).slots()).isEmpty();
    }

    private BackfillActivities.Chosen chosen(WorkflowClient temporal, BackfillOrder order) {
        return new BackfillActivitiesImpl(temporal, rig.calendar, DeploymentSync.NONE, Clock.systemUTC())
                .choose("p", order, Instant.now(), order.first(), 10);
    }

    @Test
    void aStaleDayIsNotFilledFromTheCache() throws IOException {
        rig.deploy("q", DAILY + "steps: {a: {WORK}}");
        rig.deploy("p", DAILY + "steps: {w: {wait: {pipeline: q}}, a: {needs: w, cache: {key: same}, WORK}}");
        rig.backfill(BackfillRequest.ofDays("q", day(10), day(10)));
        rig.backfill(days(10, 10));
        rig.backfill(BackfillRequest.ofDays("q", day(10), day(10)));
        rig.awaitStates("p", 10, DayState.Stale);

        rig.backfill(days(10, 10));
        assertThat(rig.takeLog()).containsExactly("q 10", "p 10", "q 10", "p 10");
        rig.awaitStates("p", 10, DayState.Succeeded);
    }

    @Test
    void aDayThatRanAheadOfThePreviousOneBecomesStale() {
        rig.deploy("p", DAILY.replace("}", ", afterPrevious: true}") + "steps: {a: {WORK}}");
        rig.backfill(days(11, 11));
        assertThat(rig.states("p", 11, 11)).containsExactly(DayState.Succeeded);

        rig.backfill(days(10, 10));
        assertThat(rig.states("p", 10, 11)).containsExactly(DayState.Succeeded, DayState.Stale);
    }

    @Test
    void timesAreNotQueuedBehindABackfillThatWaitsForThem() {
        rig.deploy("p", DAILY.replace("}", ", afterPrevious: true, start: 2020-03-10}") + "steps: {a: {WORK}}");
        BackfillResult later = backfills.start(days(11, 11));
        rig.awaitStates("p", 11, DayState.Running);

        assertThatThrownBy(() -> backfills.start(days(10, 10))).hasMessageContaining("may be waiting for these");
        backfills.cancel("p");
        assertThat(CalendarRig.end(backfills.follower("p", later)).stopped()).isEqualTo("it was cancelled");
    }
}
