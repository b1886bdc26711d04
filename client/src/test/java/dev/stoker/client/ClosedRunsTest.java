package dev.stoker.client;

import static dev.stoker.client.ClientRig.GATE;
import static dev.stoker.client.ClientRig.end;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.store.Remote;
import dev.stoker.activities.store.Store;
import dev.stoker.client.api.ConflictException;
import dev.stoker.client.runs.ApprovalRequest;
import dev.stoker.client.runs.RerunRequest;
import dev.stoker.client.runs.RunHandle;
import dev.stoker.client.runs.StartRequest;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import io.temporal.api.enums.v1.HistoryEventFilterType;
import io.temporal.api.workflowservice.v1.GetWorkflowExecutionHistoryRequest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(300)
class ClosedRunsTest {
    private static final String LONG_TEXT = "x".repeat(60_000);

    private ClientRig rig;

    @BeforeEach
    void start(@TempDir Path folder) {
        rig = new ClientRig(folder);
    }

    @AfterEach
    void stop() {
        rig.close();
    }

    private RunStatus cancelOnceWaiting(RunHandle run) {
        rig.awaitApproval();
        rig.runs.cancel("r");
        return end(run);
    }

    private Path recordOf(RunStatus run) {
        return rig.store.layout().status(run.ref().orElseThrow());
    }

    private RunStatus statusWithoutReplay() {
        return status(false);
    }

    private RunStatus statusByReplay() {
        return status(true);
    }

    private RunStatus status(boolean readsWholeHistory) {
        rig.requests.clear();
        RunStatus run = rig.runs.status("r");
        boolean readWholeHistory = rig.sent(GetWorkflowExecutionHistoryRequest.class).stream()
                .anyMatch(request -> request.getHistoryEventFilterType()
                        != HistoryEventFilterType.HISTORY_EVENT_FILTER_TYPE_CLOSE_EVENT);
        assertThat(readWholeHistory).isEqualTo(readsWholeHistory);
        return run;
    }

    @Test
    void aCancelledRunIsReadFromTheStoreAndFromItsHistoryIfTheStoreLacksIt() throws IOException {
        Path record = recordOf(cancelOnceWaiting(rig.start(GATE)));
        RunStatus fromStore = statusWithoutReplay();

        Files.writeString(record, "{\"id\": ");
        assertThat(statusByReplay()).isEqualTo(fromStore);
        Files.delete(record);
        assertThat(statusByReplay()).isEqualTo(fromStore);
        assertThat(fromStore.steps()).extracting(StepStatus::phase).containsExactly(Phase.Cancelled);
    }

    @Test
    void aStoreThatNeverAnswersIsNotWaitedFor() {
        RunStatus cancelled = cancelOnceWaiting(rig.start(GATE));
        CompletableFuture<List<Remote.Entry>> listing = new CompletableFuture<>();
        Store hanging = Store.elsewhere(rig.env, "s3://hanging", new SlowRemote(listing));

        try (StokerClient client = StokerClient.builder()
                .environment(rig.env)
                .temporal(rig.temporal)
                .store(hanging)
                .build()) {
            assertThat(client.runs(ClientRig.ANN).status("r")).isEqualTo(cancelled);
            assertThat(listing.getNumberOfDependents())
                    .as("reads that still wait for the store")
                    .isEqualTo(1);
        } finally {
            listing.complete(List.of());
        }
    }

    private record SlowRemote(CompletableFuture<List<Entry>> listing) implements Remote {
        @Override
        public List<Entry> list(String prefix) {
            return listing.join();
        }

        @Override
        public void get(String key, Path target) throws IOException {
            throw new NoSuchFileException(key);
        }

        @Override
        public void put(String key, Path source) {
            throw new UnsupportedOperationException();
        }

        @Override
        public void delete(String key) {
            throw new UnsupportedOperationException();
        }

        @Override
        public void close() {}
    }

    @Test
    void ofTwoCorrectedRerunsAtOnceTheLaterIsRefused() {
        cancelOnceWaiting(rig.start(GATE + "\nparams: {who: {default: nobody}}"));
        rig.beforeSignalWithStart = () -> {
            rig.beforeSignalWithStart = () -> {};
            rig.rerun(RerunRequest.ofRun("r").params(Map.of("who", "first")));
        };

        assertThatThrownBy(() -> rig.rerun(RerunRequest.ofRun("r").params(Map.of("who", "second"))))
                .isInstanceOf(ConflictException.class)
                .hasMessageContaining("another rerun of r started first");
        assertThat(rig.awaitApproval().params()).containsEntry("who", "first");
    }

    @Test
    void theRecordOfAnEarlierExecutionNeverStandsForARerun() throws IOException {
        RunStatus first = cancelOnceWaiting(rig.start(GATE));
        byte[] firstRecord = Files.readAllBytes(recordOf(first));

        RunStatus second = cancelOnceWaiting(rig.rerun(RerunRequest.ofRun("r")));
        assertThat(statusWithoutReplay().endedAt()).isAfter(first.endedAt());
        Files.write(recordOf(first), firstRecord);
        assertThat(statusByReplay()).isEqualTo(second);

        rig.rerun(RerunRequest.ofRun("r"));
        rig.awaitApproval();
        rig.runs.terminate("r");
        assertThat(statusByReplay().message()).startsWith("the run was terminated");
    }

    @Test
    void aResultThatIsTooLargeForItsStepsGetsThemFromItsOwnRecord() throws IOException {
        RunHandle run = rig.start(StartRequest.ofText(GATE + "\nparams: {a: {}, b: {}, c: {}, d: {}}")
                .params(Map.of("a", LONG_TEXT, "b", LONG_TEXT, "c", LONG_TEXT, "d", LONG_TEXT)));
        rig.awaitApproval();
        rig.runs.answer(ApprovalRequest.reject("r").withComment("first"));
        Path record = recordOf(end(run));
        byte[] firstRecord = Files.readAllBytes(record);
        assertThat(statusWithoutReplay().steps().get(0).message()).contains("first");

        RunHandle rerun = rig.rerun(RerunRequest.ofRun("r"));
        rig.awaitApproval();
        rig.runs.answer(ApprovalRequest.reject("r").withComment("second"));
        end(rerun);
        Files.write(record, firstRecord);

        assertThat(statusByReplay().steps().get(0).message()).contains("second");
    }
}
