package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.client.api.Caller;
import dev.stoker.client.api.ConflictException;
import dev.stoker.client.runs.ApprovalRequest;
import dev.stoker.client.runs.RerunRequest;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Result;
import dev.stoker.e2e.rig.Run;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import io.temporal.api.history.v1.HistoryEvent;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The client library, as another program uses it, and the updates that it sends. */
class ClientIT extends OnCluster {
    private static final Pattern FIRST_JAVA_BLOCK = Pattern.compile("(?s)```java\n(.*?)```");

    @Test
    void theManualsProgramRunsWithOnlyTheClientsLibraries(@TempDir Path outside) {
        Matcher block = FIRST_JAVA_BLOCK.matcher(Processes.read(Processes.ROOT.resolve("docs/client.md")));
        assertThat(block.find()).isTrue();
        assertThat(block.group(1).lines()).hasSizeLessThanOrEqualTo(20);
        String program = Processes.write(outside.resolve("Example.java"), block.group(1));
        Path built = Processes.ROOT.resolve("client/target");
        String libraries = built.resolve("classes") + ":" + Processes.read(built.resolve("classpath.txt"));
        assertThat(libraries).contains("temporal-sdk").doesNotContain("/runners/", "/worker/", "picocli", "logback");
        String file =
                stack.file(BUSYBOX + "name: embedded\nsteps: {a: {script: seq 2}, b: {needs: a, script: echo done}}");

        Result result = stack.exec("java", "-XX:TieredStopAtLevel=1", "-cp", libraries, program, file)
                .ok();

        assertThat(result.out().lines()).containsExactly("a | 1", "a | 2", "b | done", "Succeeded");
        assertThat(result.err()).contains(" Running");
    }

    @Test
    void updatesAreAnsweredAndARefusalLeavesNoTrace() {
        Run run = start("""
                name: updated
                holdOnFailure: 1h
                steps:
                  gate: {approval: {}}
                  flaky: {needs: gate, script: '[ "$STOKER_ATTEMPT" != 1 ]'}
                """);
        var runs = stack.client.runs(new Caller("a program"));
        run.step("gate", StepStatus::awaitsApproval);

        assertThat(refusalOf(run, "approve", "{\"step\": \"flaky\"}"))
                .contains("name a step that waits for approval: gate");
        assertThat(refusalOf(run, "rerun", "{\"step\": \"flakey\"}")).contains("did you mean 'flaky'?");
        assertThat(runs.answer(ApprovalRequest.approve(run.id()))).isEqualTo("gate");
        assertThatThrownBy(() -> runs.answer(ApprovalRequest.reject(run.id()))).isInstanceOf(ConflictException.class);
        Processes.eventually("the hold", () -> run.status().heldUntil() != null);
        runs.rerun(RerunRequest.ofRun(run.id()));

        RunStatus ended = run.ends(Phase.Succeeded);
        assertThat(step(ended, "gate").outputs()).containsEntry("by", "a program");
        assertThat(Run.attempts(ended, "flaky")).containsExactly("ExitCode", "Succeeded");
        assertThat(ended.warnings()).isEmpty();
        assertThat(stack.runs.temporal().client().fetchHistory(run.id()).getEvents())
                .filteredOn(HistoryEvent::hasWorkflowExecutionUpdateAcceptedEventAttributes)
                .map(event -> event.getWorkflowExecutionUpdateAcceptedEventAttributes()
                        .getAcceptedRequest()
                        .getInput()
                        .getName())
                .containsExactly("approve", "rerun");
        run.replays("updates");
    }

    /** Temporal's own command makes none of the client's checks, so the refusal is the run's. */
    private String refusalOf(Run run, String update, String input) {
        return stack.exec(
                        "temporal",
                        "workflow",
                        "update",
                        "execute",
                        "--workflow-id",
                        run.id(),
                        "--name",
                        update,
                        "--input",
                        input)
                .exits(1)
                .err();
    }
}
