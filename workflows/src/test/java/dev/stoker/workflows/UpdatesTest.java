package dev.stoker.workflows;

import static dev.stoker.workflows.PipelineWorkflow.APPROVE;
import static dev.stoker.workflows.PipelineWorkflow.RERUN;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Decision;
import dev.stoker.workflows.api.Receipt;
import dev.stoker.workflows.api.RequestId;
import dev.stoker.workflows.api.RequestRefused.Reason;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.api.RunStatus;
import io.temporal.api.enums.v1.WorkflowIdConflictPolicy;
import io.temporal.client.UpdateOptions;
import io.temporal.client.WorkflowClientOptions;
import io.temporal.client.WorkflowFailedException;
import io.temporal.client.WorkflowOptions;
import io.temporal.client.WorkflowStub;
import io.temporal.client.WorkflowUpdateStage;
import io.temporal.common.WorkflowExecutionHistory;
import io.temporal.failure.ApplicationFailure;
import io.temporal.serviceclient.WorkflowServiceStubsOptions;
import io.temporal.testing.TestEnvironmentOptions;
import io.temporal.testing.TestWorkflowEnvironment;
import io.temporal.testing.WorkflowReplayer;
import io.temporal.worker.Worker;
import io.temporal.worker.WorkerOptions;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** The approve and rerun updates, against Temporal's in-process test server. */
@Timeout(120)
class UpdatesTest {
    private static final String ID = "r";
    private static final String TWO_GATES = "steps: {first: {approval: {}}, second: {needs: first, approval: {}}}";
    private static final String HELD = "holdOnFailure: 1h\nsteps: {a: {script: fail}, b: {needs: a, script: x}}";
    private static final Decision YES = new Decision(null, false, "ann", null);
    private static final RequestId REQUEST = new RequestId("request-1");

    private final FakeActivities activities = new FakeActivities();
    private final FullHistory fullHistory = new FullHistory();
    private TestWorkflowEnvironment temporal;
    private Worker worker;
    private WorkflowStub starter;
    private WorkflowStub run;

    @BeforeEach
    void startWorker() {
        temporal = TestWorkflowEnvironment.newInstance(TestEnvironmentOptions.newBuilder()
                .setUseTimeskipping(false)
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
        worker.registerActivitiesImplementations(activities);
        temporal.start();
        WorkflowOptions options = WorkflowOptions.newBuilder()
                .setWorkflowId(ID)
                .setTaskQueue(PipelineWorkflow.TASK_QUEUE)
                .setWorkflowTaskTimeout(Duration.ofMinutes(1))
                .setWorkflowIdConflictPolicy(WorkflowIdConflictPolicy.WORKFLOW_ID_CONFLICT_POLICY_FAIL)
                .build();
        starter = temporal.getWorkflowClient().newUntypedWorkflowStub(PipelineWorkflow.TYPE, options);
        run = temporal.getWorkflowClient().newUntypedWorkflowStub(ID);
    }

    @AfterEach
    void stopWorker() {
        activities.cleanUpMayEnd.complete(null);
        temporal.close();
    }

    @Test
    void anApprovalNamesTheStepThatItAnsweredAndItsHistoryReplays() throws Exception {
        start(TWO_GATES, waitsAt("first"));

        assertThat(update(APPROVE, YES)).isEqualTo(new Receipt("first", false));
        assertThat(update(APPROVE, "second")).isEqualTo(new Receipt("second", false));

        assertThat(run.getResult(RunStatus.class).step("first").orElseThrow().outputs())
                .containsEntry("by", "ann");
        WorkflowReplayer.replayWorkflowExecution(temporal.getWorkflowClient().fetchHistory(ID), worker);
    }

    @Test
    void aRunWithArtifactsHasEventsThatAnOlderWorkerCannotActOn() throws Exception {
        starter.start(
                bytes("steps: {a: {script: x}, b: {needs: a, script: x, artifacts: [m], continueOnFailure: true}}"));
        run.getResult(RunStatus.class);
        WorkflowExecutionHistory history = temporal.getWorkflowClient().fetchHistory(ID);

        assertThat(history.getEvents())
                .map(event -> event.getMarkerRecordedEventAttributes().getMarkerName()
                        + event.getActivityTaskScheduledEventAttributes()
                                .getActivityType()
                                .getName())
                .containsSubsequence("SideEffect", "RunAttempt", "RunAttemptWithArtifacts");
        assertThat(activities.attempts).containsExactly("a#1", "b#1");
        WorkflowReplayer.replayWorkflowExecution(history, worker);
    }

    @Test
    void aRefusalReachesTheCallerAndLeavesNoTrace() throws InterruptedException {
        start(TWO_GATES, waitsAt("first"));

        assertRefused(() -> update(APPROVE, "second"), Reason.CONFLICT, "name a step that waits for approval: first");
        assertRefused(() -> update(APPROVE, Map.of("stepp", "first")), Reason.INVALID, "unknown field 'stepp'");
        assertRefused(() -> update(APPROVE, YES, new RequestId("")), Reason.INVALID, "'requestId'");
        assertRefused(() -> update(RERUN, "frist"), Reason.NOT_FOUND, "the run has no step 'frist'");
        assertRefused(() -> update(RERUN, "first"), Reason.CONFLICT, "step 'first' has not ended");

        assertThat(status()).matches(waitsAt("first"));
        assertThat(status().warnings()).isEmpty();
        assertThat(temporal.getWorkflowClient().fetchHistory(ID).getEvents())
                .noneMatch(event -> event.hasWorkflowExecutionUpdateAcceptedEventAttributes());
    }

    @Test
    void anUpdateRepeatedAsASignalActsOnce() throws InterruptedException {
        start(TWO_GATES, waitsAt("first"));

        update(APPROVE, YES, REQUEST);
        run.signal(APPROVE, YES, REQUEST);

        assertThat(update(APPROVE, YES)).isEqualTo(new Receipt("second", false));
    }

    @Test
    void anUpdateThatItsSignalOvertookIsADuplicate() throws InterruptedException {
        start(HELD, status -> status.heldUntil() != null);

        run.signal(RERUN, new Rerun(null), REQUEST);
        await(status -> status.heldUntil() != null && activities.attempts.size() == 2);

        assertThat(update(RERUN, new Rerun(null), REQUEST).duplicate()).isTrue();
        assertThat(status().step("a").orElseThrow().attempts()).hasSize(2);
    }

    @Test
    void signalsWithNoRequestIdEachAct() throws InterruptedException {
        start(TWO_GATES, waitsAt("first"));

        run.signal(APPROVE, YES);
        run.signal(APPROVE, YES);

        assertThat(run.getResult(RunStatus.class).phase()).isEqualTo(Phase.Succeeded);
    }

    @Test
    void anUpdateThatComesWithTheStartWaitsForTheLoad() {
        assertThat(approveWithStart(TWO_GATES)).isEqualTo(new Receipt("first", false));
    }

    @Test
    void itIsRefusedIfTheRunIs() {
        assertRefused(() -> approveWithStart(FakeActivities.INVALID), Reason.CONFLICT, "no step of r waits");
        assertThatThrownBy(() -> run.getResult(RunStatus.class)).isInstanceOf(WorkflowFailedException.class);
    }

    @Test
    void noUpdateWaitsForALoadThatIsBeingRetried() throws InterruptedException {
        start(FakeActivities.UNREACHABLE, status -> status.message().startsWith("it cannot be loaded yet"));

        assertRefused(() -> update(RERUN, new Rerun(null)), Reason.CONFLICT, "r has not loaded");
    }

    @Test
    void anUpdateIsAnsweredBeforeContinueAsNewAndRememberedAfterIt() throws InterruptedException {
        start(TWO_GATES, waitsAt("first"));
        fullHistory.atNextUpdate();

        assertThat(update(APPROVE, YES, REQUEST)).isEqualTo(new Receipt("first", false));

        assertThat(temporal.getWorkflowClient()
                        .fetchHistory(ID, starter.getExecution().getRunId())
                        .getLastEvent()
                        .hasWorkflowExecutionContinuedAsNewEventAttributes())
                .isTrue();
        assertThat(update(APPROVE, YES, REQUEST).duplicate()).isTrue();
        assertThat(status()).matches(waitsAt("second"));
    }

    @Test
    void aRerunDuringTheFinalCleanUpIsAnsweredAtOnceAndKeepsTheRunOpen() {
        activities.cleanUpMayEnd = new CompletableFuture<>();
        starter.start(bytes("steps: {a: {script: x}}"));
        activities.cleanUpBegan.join();

        assertRefused(() -> update(RERUN, new Rerun(null)), Reason.CONFLICT, "no step of r has failed");
        assertThat(update(RERUN, "a", REQUEST)).isEqualTo(new Receipt("a", false));
        run.signal(RERUN, "a", REQUEST);
        activities.cleanUpMayEnd.complete(null);

        assertThat(run.getResult(RunStatus.class).phase()).isEqualTo(Phase.Succeeded);
        assertThat(activities.attempts).containsExactly("a#1", "a#2");
    }

    private void start(String yaml, Predicate<RunStatus> until) throws InterruptedException {
        starter.start(bytes(yaml));
        await(until);
    }

    private Receipt approveWithStart(String yaml) {
        UpdateOptions<Receipt> options = UpdateOptions.newBuilder(Receipt.class)
                .setUpdateName(APPROVE)
                .setWaitForStage(WorkflowUpdateStage.COMPLETED)
                .build();
        return starter.executeUpdateWithStart(options, new Object[] {YES}, new Object[] {bytes(yaml)});
    }

    private Receipt update(String name, Object... arguments) {
        return run.update(name, Receipt.class, arguments);
    }

    private RunStatus status() {
        return temporal.getWorkflowClient().newUntypedWorkflowStub(ID).query("status", RunStatus.class);
    }

    private void await(Predicate<RunStatus> condition) throws InterruptedException {
        while (!condition.test(status())) {
            Thread.sleep(10);
        }
    }

    private static Predicate<RunStatus> waitsAt(String step) {
        return status ->
                status.step(step).filter(found -> found.awaitsApproval()).isPresent();
    }

    private static byte[] bytes(String yaml) {
        return yaml.getBytes(UTF_8);
    }

    private static void assertRefused(ThrowingCallable request, Reason reason, String message) {
        assertThatThrownBy(request).cause().isInstanceOfSatisfying(ApplicationFailure.class, failure -> {
            assertThat(Reason.ofFailureType(failure.getType()))
                    .as(failure.toString())
                    .contains(reason);
            assertThat(failure.getOriginalMessage()).contains(message);
        });
    }
}
