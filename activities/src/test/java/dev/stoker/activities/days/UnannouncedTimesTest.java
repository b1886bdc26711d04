package dev.stoker.activities.days;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.util.Timestamps;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.store.SavedRuns;
import dev.stoker.definitions.model.Trigger;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.api.RunLabel;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.RunRef;
import dev.stoker.workflows.state.Slot;
import io.temporal.api.enums.v1.WorkflowExecutionStatus;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the calendar learns from Temporal's list of executions. */
class UnannouncedTimesTest {
    private DaysRig rig;

    @BeforeEach
    void makeRig(@TempDir Path folder) {
        rig = new DaysRig(folder);
    }

    private static WorkflowExecutionInfo scheduled(String hour, String closedAt, String status) {
        Instant time = Instant.parse("2026-03-01T" + hour + ":00:00Z");
        WorkflowExecutionInfo.Builder info = WorkflowExecutionInfo.newBuilder()
                .setStartTime(Timestamps.fromMillis(time.toEpochMilli()))
                .setStatus(WorkflowExecutionStatus.valueOf("WORKFLOW_EXECUTION_STATUS_" + status));
        info.getExecutionBuilder().setWorkflowId("p-" + time);
        info.getSearchAttributesBuilder()
                .putIndexedFields("TemporalScheduledById", Payloads.raw("p").getPayload());
        if (closedAt != null) {
            info.setCloseTime(Timestamps.fromMillis(
                    Instant.parse("2026-03-01T" + closedAt + ":00Z").toEpochMilli()));
        }
        return info.build();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
    skip      | [Missing, Running, Skipped, Skipped]
    bufferOne | [Missing, Running, Queued, Skipped]
    bufferAll | [Missing, Running, Queued, Queued]
    cancel    | [Missing, Running, Skipped, Queued]
    allow     | [Missing, Running, Missing, Missing]
    """)
    void timesBehindAnOpenRunAreExplainedByOverlap(String overlap, String states) {
        Deployment deployment = rig.deploy("p", DaysRig.cron("0 1-4 * * *", overlap), null, null);
        rig.now = Instant.parse("2026-03-01T04:30:00Z");
        OverlapGaps gaps = new OverlapGaps(query -> Stream.of(scheduled("02", null, "RUNNING")), rig.recorder);

        for (int look = 0; look < 2; look++) {
            gaps.run(deployment, DaysRig.DEPLOYED, rig.tick());
            assertThat(rig.states("p", "2026-03-01")).hasToString(states);
        }
    }

    @Test
    void aQueuedTimeThatTemporalHasLostBecomesMissing() {
        Deployment deployment = rig.deploy("p", DaysRig.cron("0 1-2 * * *", "bufferAll"), null, null);
        rig.now = Instant.parse("2026-03-01T02:30:00Z");
        new OverlapGaps(query -> Stream.of(scheduled("01", null, "RUNNING")), rig.recorder)
                .run(deployment, DaysRig.DEPLOYED, rig.now);
        rig.now = Instant.parse("2026-03-01T09:00:00Z");
        new OverlapGaps(query -> Stream.of(scheduled("01", "03:00", "COMPLETED")), rig.recorder)
                .run(deployment, rig.now.minusSeconds(60), rig.now);

        assertThat(rig.states("p", "2026-03-01")).last().isEqualTo(DayState.Missing);
    }

    @Test
    void endsThatRunsCouldNotRecordAreImportedAndRecordedOnesKept() {
        Deployment deployment = rig.deploy("p", DaysRig.cron("0 1-4 * * *", "skip"), null, null);
        rig.now = Instant.parse("2026-03-01T01:01:00Z");
        rig.record("p", "2026-03-01T01:00:00Z", DayState.Running);
        rig.now = Instant.parse("2026-03-01T05:00:00Z");
        rig.record("p", "2026-03-01T04:00:00Z", DayState.Succeeded);
        List<WorkflowExecutionInfo> closed = List.of(
                scheduled("01", "01:10", "TERMINATED"),
                scheduled("02", "02:10", "FAILED"),
                scheduled("03", "03:10", "COMPLETED"),
                scheduled("04", "04:10", "FAILED"));

        new ClosedRunImport(query -> closed.stream(), rig.recorder).run(List.of(deployment), DaysRig.DEPLOYED);

        assertThat(rig.states("p", "2026-03-01"))
                .containsExactly(DayState.Cancelled, DayState.Failed, DayState.Succeeded, DayState.Succeeded);
    }

    @Test
    void theFirstLookTakesRunsThatOnlyTheStoreRemembers() throws IOException {
        Deployment deployment = rig.deploy("p", DaysRig.cron("0 1 * * *", "skip"), null, null);
        rig.now = Instant.parse("2026-03-05T00:00:00Z");
        new SavedRuns(rig.calendar.store())
                .save(RunStatus.builder(new RunRef("p-2026-03-01T01:00:00Z", "k", "p", "local", null), Phase.Succeeded)
                        .startedAt(rig.now)
                        .endedAt(rig.now)
                        .build());

        new ClosedRunImport(query -> Stream.empty(), rig.recorder).run(List.of(deployment), null);

        assertThat(rig.states("p", "2026-03-01")).containsExactly(DayState.Succeeded);
    }

    @Test
    void aLookThatFailsIsMadeAgainFromTheSameTime() {
        rig.deploy("p", DaysRig.cron("0 1 * * *", "skip"), null, null);
        List<Instant> since = new ArrayList<>();
        Reconciler.Chore chore = new Reconciler.Chore("work", look -> {
            since.add(look.since());
            if (since.size() == 2) {
                throw new Unavailable("Temporal is down");
            }
        });
        try (Reconciler reconciler = new Reconciler(
                rig.calendar,
                "here",
                DeploymentSync.NONE,
                List.of(chore),
                () -> Duration.ofDays(1),
                rig.recorder.clock())) {
            for (int look = 0; look < 4; look++) {
                rig.now = rig.now.plus(Duration.ofHours(1));
                reconciler.reconcile();
                reconciler.reconcile();
            }
        }
        assertThat(since).hasSize(5);
        assertThat(since.get(2)).isEqualTo(since.get(1)).isBefore(since.get(3));
    }

    @Test
    void aSuccessWhoseWorkerDiedAfterItsEntryStillTriggers() {
        Deployment deployment = rig.deploy("p", DaysRig.cron("0 1 * * *", "skip"), null, null);
        rig.deploy("t", null, new Trigger(List.of(), List.of("p"), List.of()), null);
        rig.now = Instant.parse("2026-03-01T01:10:00Z");
        Slot slot = Slot.of("p", Instant.parse("2026-03-01T01:00:00Z"), ZoneOffset.UTC);
        rig.calendar.days().add(DayEntry.of(slot, DayState.Succeeded, rig.now, slot.runId(), null));

        new ClosedRunImport(query -> Stream.of(scheduled("01", "01:10", "COMPLETED")), rig.recorder)
                .run(List.of(deployment), DaysRig.DEPLOYED);

        assertThat(rig.started).extracting(Slot::runId).containsExactly("t-2026-03-01T00:00:00Z");
    }

    @Test
    void aDeployThatTakesAwayTheRestOfADayTriggersForIt() {
        rig.deploy("p", DaysRig.cron("0 6,18 * * *", "skip"), null, null);
        rig.deploy("t", null, new Trigger(List.of(), List.of("p"), List.of()), null);
        rig.now = Instant.parse("2026-03-01T12:00:00Z");
        rig.record("p", "2026-03-01T06:00:00Z", DayState.Succeeded);
        assertThat(rig.started).isEmpty();

        rig.recorder.afterDeploy(rig.deploy("p", DaysRig.cron("0 6 * * *", "skip"), null, null), rig.now);
        assertThat(rig.started).extracting(Slot::runId).containsExactly("t-2026-03-01T00:00:00Z");
    }

    /** No Schedule started it, and only a version with no calendar loads a run without labelling it. */
    @Test
    void aRerunThatWasOpenDuringTheUpgradeMendsItsDay() {
        Deployment deployment = rig.deploy("p", DaysRig.cron("0 1-2 * * *", "skip"), null, null);
        rig.now = Instant.parse("2026-03-01T03:00:00Z");
        WorkflowExecutionInfo.Builder labelled =
                scheduled("02", "02:50", "COMPLETED").toBuilder().clearSearchAttributes();
        labelled.getMemoBuilder().putFields(RunLabel.MEMO, Payloads.raw("label").getPayload());
        List<WorkflowExecutionInfo> closed = List.of(
                scheduled("01", "01:10", "FAILED"),
                scheduled("01", "02:50", "COMPLETED").toBuilder()
                        .clearSearchAttributes()
                        .setStartTime(
                                Timestamps.fromMillis(rig.now.minusSeconds(3600).toEpochMilli()))
                        .build(),
                labelled.build());

        new ClosedRunImport(query -> closed.stream(), rig.recorder).run(List.of(deployment), DaysRig.DEPLOYED);

        assertThat(rig.states("p", "2026-03-01")).containsExactly(DayState.Succeeded, DayState.Missing);
    }
}
