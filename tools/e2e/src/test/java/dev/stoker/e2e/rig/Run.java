package dev.stoker.e2e.rig;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.executions.HistoryReplay;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.state.AttemptRef;
import io.temporal.common.WorkflowExecutionHistory;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/** A run that a test has started. */
public record Run(Stack stack, Space space, String id) {
    public RunStatus status() {
        return stack.runs.status(id);
    }

    /** A query costs the worker time for each step, so the status is read only once the workflow has closed. */
    public RunStatus ended() {
        return Processes.until(
                "the end of " + id,
                () -> stack.runs.isOpen(id)
                        ? Optional.empty()
                        : Optional.of(status()).filter(run -> run.phase().ended()));
    }

    public RunStatus ends(Phase phase) {
        RunStatus run = ended();
        assertThat(run.phase()).as(() -> Json.pretty(run)).isEqualTo(phase);
        return run;
    }

    /** Waits for a step to be as the condition says, and fails if the run ends first. */
    public StepStatus step(String name, Predicate<StepStatus> condition) {
        RunStatus run = Processes.until(
                id + " " + name,
                () -> Optional.of(status())
                        .filter(now -> now.phase().ended()
                                || now.step(name).filter(condition).isPresent()));
        return run.step(name)
                .filter(condition)
                .orElseThrow(() -> new AssertionError("the run ended first: " + Json.pretty(run)));
    }

    public StepStatus waitsFor(String name, String reason) {
        return step(
                name,
                step -> !step.phase().ended()
                        && step.message() != null
                        && step.message().contains(reason));
    }

    /** The pod of a step's attempt, once its saved log has this text. */
    public String podThatPrinted(String name, int attempt, String text) {
        return step(
                        name,
                        step -> step.attempts().size() >= attempt
                                && log(name, attempt).contains(text))
                .attempts()
                .get(attempt - 1)
                .pod();
    }

    public String log(String step, int attempt) {
        return log(step, attempt, "step") + log(step, attempt, "driver");
    }

    public String log(String step, int attempt, String source) {
        return Processes.read(Store.fromEnvironment(stack.env)
                .log(new AttemptRef(status().ref().orElseThrow(), step, attempt), source));
    }

    /** Each attempt's cause, or else its phase. */
    public static List<String> attempts(RunStatus run, String step) {
        return run.step(step).orElseThrow().attempts().stream()
                .map(attempt -> String.valueOf(attempt.cause() != null ? attempt.cause() : attempt.phase()))
                .toList();
    }

    public String history() {
        return stack.runs.temporal().client().fetchHistory(id).toJson(false);
    }

    /** Checks that the history replays. With -Dhistories=DIR it is saved there too, for the unit tests to replay. */
    public void replays(String name) {
        WorkflowExecutionHistory history = stack.runs.temporal().client().fetchHistory(id);
        assertThat(new HistoryReplay(stack.runs.temporal().client()).replay(history))
                .isPresent();
        if (System.getProperty("histories") != null) {
            SavedHistories.write(history, Path.of(System.getProperty("histories"), name + ".json"));
            if (history.getLastEvent().hasWorkflowExecutionCanceledEventAttributes()) {
                Processes.write(Path.of(System.getProperty("histories"), name + "-result.json"), Json.pretty(status()));
            }
        }
    }
}
