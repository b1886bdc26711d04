package dev.stoker.client;

import static dev.stoker.client.ClientRig.ANN;
import static dev.stoker.client.ClientRig.GATE;
import static dev.stoker.client.ClientRig.end;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.client.api.Caller;
import dev.stoker.client.api.ConflictException;
import dev.stoker.client.api.InvalidRequestException;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.api.RefusedException;
import dev.stoker.client.logs.LogEntry;
import dev.stoker.client.logs.LogListener;
import dev.stoker.client.logs.LogRequest;
import dev.stoker.client.runs.ApprovalRequest;
import dev.stoker.client.runs.RerunRequest;
import dev.stoker.client.runs.RunHandle;
import dev.stoker.client.runs.RunListener;
import dev.stoker.client.runs.Runs;
import dev.stoker.client.runs.StartRequest;
import dev.stoker.client.usage.UsageReport;
import dev.stoker.client.usage.UsageRow;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import io.grpc.Status;
import io.temporal.api.workflowservice.v1.SignalWorkflowExecutionRequest;
import io.temporal.api.workflowservice.v1.StartWorkflowExecutionRequest;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(300)
class RunsTest {
    private static final String TWO_GATES = """
            name: p
            steps:
              first: {approval: {message: One}}
              second: {approval: {message: Two}}
            """;

    private ClientRig rig;
    private Runs runs;

    @BeforeEach
    void start(@TempDir Path folder) {
        rig = new ClientRig(folder);
        runs = rig.runs;
    }

    @AfterEach
    void stop() {
        rig.close();
    }

    @Test
    void aProgramStartsARunFollowsItAndReadsItsLogs() {
        RunHandle run = rig.start(StartRequest.ofText("""
                name: p
                params: {last: {default: x}}
                steps:
                  a: {command: [printf, '%s\\n', one, two, three, four, five, '${{ params.last }}']}
                """).param("last", "two"));

        assertThat(end(run).phase()).isEqualTo(Phase.Succeeded);
        assertThat(rig.sent(StartWorkflowExecutionRequest.class).get(0).getIdentity())
                .isEqualTo("ann");
        assertThat(logs(LogRequest.ofRun("r"))).containsExactly("one", "two", "three", "four", "five", "two");
        assertThat(logs(LogRequest.ofRun("r").grep("two").contextLines(1)))
                .containsExactly("one", "two", "three", "--", "five", "two");
        assertThatThrownBy(() -> logs(LogRequest.ofRun("r").step("b"))).isInstanceOf(NotFoundException.class);
        assertThatThrownBy(() -> logs(LogRequest.ofRun("r").grep("("))).isInstanceOf(InvalidRequestException.class);
        UsageReport usage = rig.client.usage(ANN).ofRun("r", Duration.ofDays(1), null);
        assertThat(usage.steps()).extracting(UsageRow::name).containsExactly("a");
        assertThat(Json.read(Json.write(usage), Map.class).keySet().toString())
                .isEqualTo("[id, pipeline, runs, steps, total, advice]");
    }

    @Test
    void closingTheClientEndsAFollowAndRefusesLaterRequests() {
        RunHandle run = rig.start(GATE);

        assertThatThrownBy(() -> run.follow(status -> rig.client.close()))
                .isInstanceOf(RefusedException.class)
                .hasMessage("the client is closed");
        assertThatThrownBy(() -> runs.status("r"))
                .isInstanceOf(RefusedException.class)
                .hasMessage("the client is closed");
    }

    @Test
    void followingARerunLeavesOutTheLinesOfAttemptsThatEndedJustBeforeIt() {
        end(rig.start("""
                name: p
                params: {word: {default: old}}
                steps:
                  a: {command: [echo, '${{ params.word }}']}
                """));
        Instant endedAt = runs.status("r").steps().get(0).endedAt();
        List<String> lines = new ArrayList<>();
        RunListener listener = new RunListener() {
            @Override
            public void status(RunStatus run) {}

            @Override
            public void line(LogEntry entry) {
                lines.add(entry.text());
            }
        };

        try (StokerClient prompt = StokerClient.builder()
                        .environment(rig.env)
                        .temporal(rig.temporal)
                        .clock(Clock.fixed(endedAt, ZoneOffset.UTC))
                        .build();
                RunHandle rerun = prompt.runs(ANN)
                        .rerun(RerunRequest.ofRun("r")
                                .step("a")
                                .params(Map.of("word", "new"))
                                .host(rig.host))) {
            rerun.follower(listener).withLogs().follow();
        }

        assertThat(lines).containsExactly("new");
    }

    private List<String> logs(LogRequest request) {
        List<String> lines = new ArrayList<>();
        rig.client.logs(ANN).read(request, new LogListener() {
            @Override
            public void line(LogEntry entry) {
                lines.add(entry.text());
            }

            @Override
            public void gap() {
                lines.add("--");
            }
        });
        return lines;
    }

    @Test
    void eachMistakeHasItsOwnType() {
        assertThatThrownBy(() -> runs.start(StartRequest.ofText("name: p\nsteps: {a: {scirpt: x}}")))
                .isInstanceOfSatisfying(
                        InvalidRequestException.class,
                        e -> assertThat(e.problems()).isNotEmpty());
        assertThatThrownBy(() -> runs.status("r")).isInstanceOf(NotFoundException.class);
        assertThatThrownBy(() -> runs.pause("")).isInstanceOf(NotFoundException.class);

        RunHandle run = rig.start(TWO_GATES);
        rig.awaitApproval();
        assertThatThrownBy(() -> runs.start(StartRequest.ofText(GATE).id("r"))).isInstanceOf(ConflictException.class);
        assertThatThrownBy(() -> runs.answer(ApprovalRequest.approve("r")))
                .isInstanceOf(InvalidRequestException.class)
                .hasMessage("name a step that waits for approval: first, second");
        assertThatThrownBy(() -> runs.rerun(RerunRequest.ofRun("r").step("third")))
                .isInstanceOf(NotFoundException.class);
        assertThatThrownBy(() -> runs.rerun(RerunRequest.ofRun("r").profile("dev")))
                .isInstanceOf(ConflictException.class);

        runs.cancel("r");
        end(run);
        assertThatThrownBy(() -> runs.resume("r"))
                .isInstanceOf(ConflictException.class)
                .hasMessage("r has already ended: Cancelled");
    }

    @Test
    void aRunOfADeployedPipelineNeedsAServer() {
        try (StokerClient withoutServer = StokerClient.fromEnvironment(rig.env)) {
            assertThatThrownBy(() -> withoutServer.runs(ANN).start(StartRequest.ofDeployed("p")))
                    .isInstanceOf(InvalidRequestException.class)
                    .hasMessageStartingWith("a run of a deployed pipeline needs a Temporal server");
        }
    }

    @Test
    void anApprovalGoesAsAnUpdateInTheCallersName() {
        RunHandle run = rig.start(GATE);
        rig.awaitApproval();

        assertThat(runs.answer(ApprovalRequest.approve("r").withComment("fine")))
                .isEqualTo("gate");

        assertThat(end(run).steps().get(0).outputs()).containsEntry("by", "ann").containsEntry("comment", "fine");
        assertThat(rig.sent(SignalWorkflowExecutionRequest.class)).isEmpty();
    }

    @Test
    void ofTwoCallersWhoAnswerAtOnceTheLaterIsRefusedByTheRun() {
        rig.start(TWO_GATES);
        rig.awaitApproval();
        rig.beforeUpdate = update -> {
            rig.beforeUpdate = other -> {};
            rig.client
                    .runs(new Caller("bob"))
                    .answer(ApprovalRequest.approve("r").withStep("first"));
        };

        assertThatThrownBy(() -> runs.answer(ApprovalRequest.reject("r").withStep("first")))
                .isInstanceOf(ConflictException.class)
                .hasMessage("name a step that waits for approval: second");

        assertThat(runs.status("r").steps().get(0).outputs()).containsEntry("by", "bob");
    }

    @Test
    void anApprovalFallsBackToTheSignalWhereThereAreNoUpdates() {
        RunHandle run = rig.start(GATE);
        rig.awaitApproval();
        rig.beforeUpdate = update -> {
            throw Status.UNIMPLEMENTED.asRuntimeException();
        };

        runs.answer(ApprovalRequest.approve("r"));

        assertThat(end(run).phase()).isEqualTo(Phase.Succeeded);
    }

    @Test
    void aRerunWhoseAnswerIsLostActsOnce() {
        rig.start(TWO_GATES);
        rig.awaitApproval();
        runs.answer(ApprovalRequest.reject("r").withStep("first"));
        rig.beforeUpdate = update -> {
            rig.beforeUpdate = other -> {};
            rig.temporal.client().getWorkflowServiceStubs().blockingStub().updateWorkflowExecution(update);
            // The step ends again before the signal comes, so a signal that counted would reopen it.
            runs.answer(ApprovalRequest.approve("r").withStep("first"));
            throw Status.DEADLINE_EXCEEDED.asRuntimeException();
        };

        RunHandle rerun = rig.rerun(RerunRequest.ofRun("r").step("first"));

        assertThat(rig.sent(SignalWorkflowExecutionRequest.class)).hasSize(1);
        assertThat(runs.answer(ApprovalRequest.approve("r").withStep("second"))).isEqualTo("second");
        assertThat(runs.status("r").steps()).extracting(StepStatus::phase).containsOnly(Phase.Succeeded);
        assertThat(end(rerun).warnings()).isEmpty();
    }
}
