package dev.stoker.activities.days;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.util.Timestamps;
import dev.stoker.activities.Refused;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.calendar.EventRecords;
import dev.stoker.activities.calendar.WaitNotes;
import dev.stoker.definitions.model.Trigger;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.Event;
import dev.stoker.workflows.state.RunRef;
import dev.stoker.workflows.state.Slot;
import dev.stoker.workflows.state.WaitSpec;
import io.temporal.api.enums.v1.WorkflowExecutionStatus;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A damaged file is an error for what it is about, and holds up nothing else. */
class DamagedFilesTest {
    private static final Trigger BY_DATE = new Trigger(List.of("a"), List.of(), List.of("date"));
    private static final Map<String, String> DAY = Map.of("date", "2026-03-01");

    private DaysRig rig;

    @BeforeEach
    void makeRig(@TempDir Path folder) {
        rig = new DaysRig(folder);
    }

    /** Empties the files that there are so far, as a loss of power can. */
    private void damageAll(String kind) throws IOException {
        try (Stream<Path> files = Files.walk(rig.calendar.store().layout().calendar(kind))) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                Files.writeString(file, "");
            }
        }
    }

    private void noteWait(String id) {
        rig.recorder
                .waker()
                .notes()
                .add(new WaitNotes.Note(
                        WaitNotes.subject(EventRecords.LOCAL, "a"),
                        new RunRef(id, id, "p", "local", null),
                        null,
                        WaitSpec.ofEvent("step", "a", Map.of("date", id)),
                        "stoker",
                        "it waits",
                        rig.tick()));
    }

    @Test
    void aDeployHoldsUpNeitherAnEmitterNorAnotherTrigger() throws IOException {
        rig.deploy("broken", null, BY_DATE, null);
        damageAll("deploys");
        rig.deploy("t", null, BY_DATE, null);

        assertThat(rig.emit("a", DAY)).singleElement().asString().contains("broken", "is damaged");
        assertThat(rig.started).extracting(Slot::pipeline).containsExactly("t");
    }

    @Test
    void aDeployLeavesTheLookIncompleteAndTheOthersLookedAt() throws IOException {
        rig.deploy("broken", null, null, null);
        damageAll("deploys");
        rig.deploy("p", null, null, null);
        List<Deployment> seen = new ArrayList<>();
        try (Reconciler reconciler = new Reconciler(
                rig.calendar,
                "here",
                DeploymentSync.NONE,
                List.of(new Reconciler.Chore("work", look -> look.forEach(seen::add))),
                () -> Duration.ofDays(1),
                rig.recorder.clock())) {
            reconciler.reconcile();
        }

        assertThat(seen).extracting(Deployment::pipeline).containsExactly("p");
        assertThat(rig.calendar.heartbeats().last("here")).isEmpty();
    }

    @Test
    void aNoteHoldsUpNeitherAnEmitterNorAnotherWait() throws IOException {
        noteWait("2026-02-28");
        damageAll("waits");
        noteWait("2026-03-01");

        rig.emit("a", DAY);
        assertThat(rig.woken).containsExactly("2026-03-01");
    }

    @Test
    void anEventIsLeftToTheRunThatWaitsForIt() throws IOException {
        rig.emit("a", Map.of("date", "2026-02-28"));
        damageAll("events");
        noteWait("2026-02-28");
        noteWait("2026-03-01");

        rig.emit("a", DAY);
        assertThat(rig.woken).containsExactly("2026-02-28", "2026-03-01");
    }

    @Test
    void aMarkerHoldsUpNoOtherKey() throws IOException {
        Deployment deployment = rig.deploy("t", null, BY_DATE, null);
        rig.emit("a", Map.of("date", "2026-02-28"));
        damageAll("fired");
        rig.calendar.events().add(EventRecords.LOCAL, new Event("a", DAY, rig.tick(), null));

        assertThatThrownBy(() -> rig.recorder.triggers().catchUp(deployment, DaysRig.DEPLOYED))
                .isInstanceOf(Refused.class);
        assertThat(rig.started).hasSize(2);
    }

    @Test
    void aDayHoldsUpTheImportOfNoOtherRun() throws IOException {
        List<Deployment> deployments = Stream.of("broken", "p")
                .map(name -> rig.deploy(name, DaysRig.cron("0 0 * * *", "skip"), null, null))
                .toList();
        rig.record("broken", "2026-03-01T00:00:00Z", DayState.Running);
        damageAll("days");
        ClosedRunImport closed = new ClosedRunImport(
                query -> deployments.stream().map(each -> terminated(each.pipeline())), rig.recorder);

        assertThatThrownBy(() -> closed.run(deployments, DaysRig.DEPLOYED)).isInstanceOf(Refused.class);
        assertThat(rig.states("p", "2026-03-01")).containsExactly(DayState.Cancelled);
    }

    private WorkflowExecutionInfo terminated(String pipeline) {
        WorkflowExecutionInfo.Builder info = WorkflowExecutionInfo.newBuilder()
                .setCloseTime(Timestamps.fromMillis(rig.now.toEpochMilli()))
                .setStatus(WorkflowExecutionStatus.WORKFLOW_EXECUTION_STATUS_TERMINATED);
        info.getExecutionBuilder().setWorkflowId(pipeline + "-" + DaysRig.DEPLOYED);
        info.getSearchAttributesBuilder()
                .putIndexedFields(
                        "TemporalScheduledById", Payloads.raw(pipeline).getPayload());
        return info.build();
    }
}
