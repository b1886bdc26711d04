package dev.stoker.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.RerunStarter;
import dev.stoker.activities.store.SavedRuns;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Disk;
import dev.stoker.client.api.ConflictException;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.definition.DefinitionSource;
import dev.stoker.client.runs.MarkRequest;
import dev.stoker.client.runs.RerunRequest;
import dev.stoker.client.runs.RunHandle;
import dev.stoker.client.runs.StartRequest;
import dev.stoker.definitions.run.Phase;
import dev.stoker.worker.EmbeddedWorker;
import dev.stoker.workflows.api.RequestId;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.api.RunLabel;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.api.RunStatus;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.api.workflowservice.v1.SignalWithStartWorkflowExecutionRequest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A second Temporal on the first one's store stands for one whose retention has passed. */
@Timeout(300)
class DroppedRunsTest {
    private static final String PIPELINE = """
            name: p
            params: {who: {default: nobody}}
            steps:
              first: {script: 'echo n=1 >> "$STOKER_OUTPUT"'}
              second:
                needs: first
                files: [note.txt]
                retry: {attempts: 1}
                env: {WHO: "${{ params.who }}"}
                script: test "$WHO" = ann && echo "note=$(cat "$STOKER_FILES/note.txt")" >> "$STOKER_OUTPUT"
            """;

    @TempDir
    Path folder;

    private RunStatus failedRun() throws IOException {
        Files.writeString(folder.resolve("note.txt"), "shipped");
        Path file = Files.writeString(folder.resolve("p.yaml"), PIPELINE);
        try (ClientRig rig = new ClientRig(folder)) {
            RunStatus run = ClientRig.end(rig.start(StartRequest.ofFile(file).param("who", "bob")));
            assertThat(run.phase()).isEqualTo(Phase.Failed);
            WorkflowExecutionInfo listed = new Executions(rig.temporal.client())
                    .describe("r")
                    .orElseThrow()
                    .getWorkflowExecutionInfo();
            assertThat(Executions.memo(listed, RunLabel.MEMO, RunLabel.class)).contains(RunLabel.of(run));
            return run;
        } finally {
            Files.delete(folder.resolve("note.txt"));
        }
    }

    private static void assertGoesOn(RunStatus before, RunStatus after) {
        assertThat(after.phase()).as(after.message()).isEqualTo(Phase.Succeeded);
        assertThat(after.key()).isEqualTo(before.key());
        assertThat(after.time()).isEqualTo(before.time());
        assertThat(after.step("first")).isEqualTo(before.step("first"));
    }

    @Test
    void itKeepsItsResultsAndFilesThroughTwoDrops() throws IOException {
        RunStatus failed = failedRun();
        try (ClientRig rig = new ClientRig(folder)) {
            assertThatThrownBy(() -> rig.rerun(RerunRequest.ofRun("r").step("secnd")))
                    .hasMessageContaining("no step 'secnd'");
            assertThat(rig.sent(SignalWithStartWorkflowExecutionRequest.class)).isEmpty();
            assertThat(ClientRig.end(rig.rerun(RerunRequest.ofRun("r"))).params())
                    .containsEntry("who", "bob");
        }
        try (ClientRig rig = new ClientRig(folder)) {
            RunStatus run = ClientRig.end(rig.rerun(RerunRequest.ofRun("r").params(Map.of("who", "ann"))));
            assertGoesOn(failed, run);
            assertThat(run.step("second").orElseThrow().attempts()).hasSize(3);
            assertThat(run.step("second").orElseThrow().outputs()).containsEntry("note", "shipped");
        }
    }

    @Test
    void aLostFileIsNamedAndACorrectedDefinitionDoesWithoutIt() throws IOException {
        RunStatus failed = failedRun();
        try (ClientRig rig = new ClientRig(folder)) {
            Disk.deleteTree(rig.store.files());
            assertThatThrownBy(() -> rig.rerun(RerunRequest.ofRun("r")))
                    .hasMessageContaining("'note.txt'")
                    .hasMessageContaining("--file");
            String corrected = "name: p\nsteps: {first: {script: exit 1}, second: {needs: first, script: 'true'}}";
            assertGoesOn(
                    failed,
                    ClientRig.end(rig.rerun(RerunRequest.ofRun("r").definition(DefinitionSource.text(corrected)))));
        }
    }

    @Test
    void itIsMarkedAndOneThatAnOlderVersionSavedIsRefused() throws IOException {
        RunStatus failed = failedRun();
        try (ClientRig rig = new ClientRig(folder);
                RunHandle marked = rig.runs.mark(
                        MarkRequest.of("r", "second", Phase.Succeeded).host(rig.host))) {
            assertGoesOn(failed, ClientRig.end(marked));
        }
        try (ClientRig rig = new ClientRig(folder)) {
            Files.delete(rig.store.layout().state(failed.ref().orElseThrow()));
            assertThatThrownBy(() -> rig.rerun(RerunRequest.ofRun("r").all(true)))
                    .isInstanceOf(ConflictException.class)
                    .hasMessageContaining("start a new run with stoker run");
            assertThatThrownBy(() -> rig.rerun(RerunRequest.ofRun("other"))).isInstanceOf(NotFoundException.class);
        }
    }

    @Test
    void anActivityThatRunsTwiceRerunsItOnceWithoutReadingItsState() throws IOException {
        RunStatus failed = failedRun();
        try (ClientRig rig = new ClientRig(folder);
                EmbeddedWorker worker = EmbeddedWorker.local(rig.env, rig.temporal)) {
            Store served = Store.elsewhere(rig.env, Store.IN_CLUSTER + "jobs", null);
            new SavedRuns(served).save(failed);
            RerunStarter starter = new RerunStarter(rig.temporal.client(), served, Clock.systemUTC());
            RunOptions options =
                    new RunOptions(Map.of("who", "ann"), null, null, null, null, Map.of(), Map.of(), null, null);
            for (int tries = 0; tries < 2; tries++) {
                starter.rerun(
                        "r",
                        new Rerun("second"),
                        new RequestId("once"),
                        new RerunStarter.Changes(null, options),
                        worker.queue());
                RunStatus run = ClientRig.end(rig.runs.attach("r"));
                assertGoesOn(failed, run);
                assertThat(run.step("second").orElseThrow().attempts()).hasSize(2);
            }
        }
    }
}
