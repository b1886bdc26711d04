package dev.stoker.e2e;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.HistoryReplay;
import dev.stoker.activities.store.Store;
import dev.stoker.client.definition.DefinitionSource;
import dev.stoker.client.definition.RunInput;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.InstantRunner;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.worker.StokerWorker;
import dev.stoker.worker.WorkerSettings;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.state.AttemptRef;
import io.temporal.api.history.v1.HistoryEvent;
import io.temporal.worker.WorkerFactory;
import io.temporal.workflow.WorkflowInterface;
import io.temporal.workflow.WorkflowMethod;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Temporal's limits, on the real server, with attempts that cost nothing. */
class LargeRunsIT {
    private final Stack stack = new Stack();
    private final InstantRunner runner = new InstantRunner();

    @AfterEach
    void close() {
        stack.close();
    }

    private StokerWorker worker() {
        return new StokerWorker(
                stack.runs.temporal(), "stoker", List.of(runner), WorkerSettings.fromEnvironment(stack.env));
    }

    private Run start(String yaml) {
        return new Run(
                stack,
                null,
                stack.runs.start(
                        RunInput.of(
                                Store.fromEnvironment(stack.env),
                                DefinitionSource.file(Path.of(stack.file("name: large\n" + yaml)))
                                        .load(null, "local"),
                                Map.of(),
                                null),
                        null,
                        "stoker"));
    }

    @Test
    void twoThousandStepsCrossIntoNewHistoriesWithOneStillRunning() {
        try (StokerWorker worker = worker()) {
            Run run = start("defaults: {script: x}\nsteps:\n  slow: {}\n"
                    + IntStream.range(0, 2_000)
                            .mapToObj(i -> "  s" + i + ": {}\n")
                            .collect(joining()));
            Processes.eventually("all starts", () -> runner.asked.size() == 2_001);
            // Every step may have started within the first history.
            AttemptRef slow = runner.asked.keySet().stream()
                    .filter(attempt -> attempt.step().equals("slow"))
                    .findAny()
                    .orElseThrow();
            Processes.eventually("the slow step's adoption", () -> runner.asked.get(slow) > 1);
            runner.release.complete(null);
            RunStatus ended = run.ends(Phase.Succeeded);
            assertThat(ended.steps())
                    .hasSize(2_001)
                    .allMatch(step -> step.attempts().size() == 1);
            assertThat(new Executions(stack.runs.temporal().client()).list(""))
                    .hasSizeGreaterThan(1)
                    .allMatch(info -> info.getHistoryLength() < 20_000)
                    .allMatch(info -> new HistoryReplay(stack.runs.temporal().client())
                            .state(run.id(), info.getExecution().getRunId())
                            .isPresent());
            assertThat(stack.stoker("rerun", run.id(), "--step", "s7", "--json")
                            .ok()
                            .status()
                            .step("s7")
                            .orElseThrow()
                            .attempts())
                    .hasSize(2);
        }
    }

    @Test
    void largeStepsAndManyRunsAtOnceAllFinish() {
        try (StokerWorker worker = worker()) {
            Run large = start("steps: {a: {forEach: {range: 200}, script: " + "x".repeat(30_000) + "}}");
            IntStream.range(0, 30)
                    .mapToObj(i -> start("steps: {a: {script: x}}"))
                    .toList()
                    .forEach(run -> run.ends(Phase.Succeeded));
            assertThat(large.ends(Phase.Succeeded).steps()).hasSize(200);
        }
    }

    @Test
    void theFirstAttemptOfAWideRunSendsFewerHeartbeatsToo() {
        try (StokerWorker worker = worker()) {
            Run run = start("steps: {a: {script: x}, b: {needs: a, forEach: {range: 300}, script: x}}");
            run.ends(Phase.Succeeded);
            assertThat(stack.runs.temporal().client().fetchHistory(run.id()).getEvents().stream()
                            .map(HistoryEvent::getActivityTaskScheduledEventAttributes)
                            .filter(activity ->
                                    activity.getActivityType().getName().equals("RunAttempt"))
                            .map(activity -> activity.getHeartbeatTimeout().getSeconds()))
                    .startsWith(15L, 30L);
        }
    }

    @WorkflowInterface
    public interface Faulty {
        @WorkflowMethod(name = "Pipeline")
        void run();
    }

    public static final class FaultyEngine implements Faulty {
        @Override
        public void run() {
            throw new IllegalStateException("a fault in the engine");
        }
    }

    @Test
    void aFaultInTheEngineShowsAsStuckUntilAGoodWorkerComes() {
        WorkerFactory faulty = WorkerFactory.newInstance(stack.runs.temporal().client());
        faulty.newWorker("stoker").registerWorkflowImplementationTypes(FaultyEngine.class);
        faulty.start();
        Run run = start("steps: {a: {script: x}}");
        Processes.eventually(
                "the notice", () -> String.valueOf(run.status().stuck()).contains("a fault in the engine"));
        faulty.shutdownNow();
        try (StokerWorker worker = worker()) {
            run.ends(Phase.Succeeded);
        }
    }
}
