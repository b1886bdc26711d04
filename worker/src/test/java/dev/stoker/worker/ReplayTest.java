package dev.stoker.worker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.Refused;
import dev.stoker.activities.executions.HistoryReplay;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.engine.Statuses;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.state.AttemptStatus;
import io.temporal.api.common.v1.Payload;
import io.temporal.api.history.v1.HistoryEvent;
import io.temporal.common.WorkflowExecutionHistory;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Histories that the end-to-end suite saved from a real server. A change that breaks one needs Workflow.getVersion. */
class ReplayTest {
    private static final TemporalConnection TEMPORAL = EmbeddedTemporal.start();
    private static final String RESULT = "-result.json";

    static List<Path> histories() {
        return Store.list(Path.of("src/test/resources/histories")).stream()
                .filter(file -> !file.toString().endsWith(RESULT))
                .toList();
    }

    @ParameterizedTest
    @MethodSource("histories")
    void aSavedHistoryReplaysToItsRecordedResult(Path file) throws IOException {
        WorkflowExecutionHistory history = WorkflowExecutionHistory.fromJson(Files.readString(file));

        assertThat(results(replay(history))).hasSizeGreaterThan(1).isEqualTo(results(recorded(file, history)));
    }

    private static RunStatus replay(WorkflowExecutionHistory history) {
        return Statuses.of(new HistoryReplay(TEMPORAL.client()).replay(history).orElseThrow());
    }

    /** Temporal keeps no result of a cancelled workflow, so that of such a run is in a file of its own. */
    private static RunStatus recorded(Path file, WorkflowExecutionHistory history) throws IOException {
        HistoryEvent last = history.getLastEvent();
        if (last.hasWorkflowExecutionCanceledEventAttributes()) {
            return Json.read(Files.readString(Path.of(file.toString().replace(".json", RESULT))), RunStatus.class);
        }
        Payload result = last.hasWorkflowExecutionCompletedEventAttributes()
                ? last.getWorkflowExecutionCompletedEventAttributes()
                        .getResult()
                        .getPayloads(0)
                : last.getWorkflowExecutionFailedEventAttributes()
                        .getFailure()
                        .getApplicationFailureInfo()
                        .getDetails()
                        .getPayloads(0);
        return Payloads.converter().fromPayload(result, RunStatus.class, RunStatus.class);
    }

    /** Messages are left out, since their wording may improve. */
    private record Result(String of, Phase phase, Cause cause, Map<String, String> outputs) {}

    private static List<Result> results(RunStatus run) {
        List<Result> results = new ArrayList<>();
        results.add(new Result("the run", run.phase(), run.cause(), run.outputs()));
        for (StepStatus step : run.parts()) {
            results.add(new Result(step.name(), step.phase(), step.cause(), step.outputs()));
            for (AttemptStatus attempt : step.attempts()) {
                results.add(
                        new Result(step.name() + " #" + attempt.number(), attempt.phase(), attempt.cause(), Map.of()));
            }
        }
        return results;
    }

    @Test
    void aHistoryThatContinuedWithoutWaitingForALullReplays() throws IOException {
        try (InputStream in =
                new GZIPInputStream(Files.newInputStream(Path.of("src/test/resources/continued-at-once.json.gz")))) {
            WorkflowExecutionHistory history = WorkflowExecutionHistory.fromJson(new String(in.readAllBytes(), UTF_8));

            assertThat(history.getLastEvent().hasWorkflowExecutionContinuedAsNewEventAttributes())
                    .isTrue();
            Payload carried = history.getLastEvent()
                    .getWorkflowExecutionContinuedAsNewEventAttributes()
                    .getInput()
                    .getPayloads(2);
            RunStatus recorded = Statuses.of(Payloads.converter().fromPayload(carried, RunState.class, RunState.class));
            assertThat(recorded.steps()).hasSize(1_600).anyMatch(step -> step.phase() == Phase.Succeeded);
            assertThat(results(replay(history))).isEqualTo(results(recorded));
        }
    }

    @Test
    void aHistoryThatTheCodeWouldNotHaveMadeIsRefused() throws IOException {
        String changed = Files.readString(histories().get(0)).replace("RemoveAttempt", "SomethingElse");
        assertThatThrownBy(
                        () -> new HistoryReplay(TEMPORAL.client()).replay(WorkflowExecutionHistory.fromJson(changed)))
                .isInstanceOf(Refused.class);
    }

    @AfterAll
    static void close() {
        TEMPORAL.close();
    }
}
