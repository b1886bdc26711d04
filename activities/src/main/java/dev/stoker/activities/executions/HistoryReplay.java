package dev.stoker.activities.executions;

import dev.stoker.activities.Refused;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.PipelineRun;
import dev.stoker.workflows.PipelineWorkflow;
import dev.stoker.workflows.engine.state.RunState;
import io.temporal.api.history.v1.History;
import io.temporal.api.history.v1.HistoryEvent;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.client.WorkflowClient;
import io.temporal.common.WorkflowExecutionHistory;
import io.temporal.worker.Worker;
import io.temporal.worker.WorkerFactory;
import io.temporal.worker.WorkerOptions;
import java.util.List;
import java.util.Optional;

/**
 * Rebuilds a run's state by replaying its history. That needs no worker and works however the run closed, but it costs
 * as much as the history is long.
 */
public record HistoryReplay(WorkflowClient client) {
    private static final String CAUSED_BY = "Caused by: ";

    /** An execution, and the state that it reached. */
    public record Replayed(String execution, RunState state) {}

    /** The state that an execution had reached, if it got as far as loading. */
    public Optional<RunState> state(String id, String execution) {
        return replay(client.fetchHistory(id, execution));
    }

    /** The last execution of a closed run that got as far as loading. */
    public Optional<Replayed> last(String id) {
        WorkflowExecutionInfo info =
                new Executions(client).describe(id).orElseThrow().getWorkflowExecutionInfo();
        String latest = info.getExecution().getRunId();
        return replayed(id, latest).or(() -> before(id, latest));
    }

    /** The last execution of this id before {@code execution} that got as far as loading. */
    public Optional<Replayed> before(String id, String execution) {
        for (String earlier : new ExecutionSearch(client).others(id, execution)) {
            Optional<Replayed> found = replayed(id, earlier);
            if (found.isPresent()) {
                return found;
            }
        }
        return Optional.empty();
    }

    private Optional<Replayed> replayed(String id, String execution) {
        return state(id, execution).map(state -> new Replayed(execution, state));
    }

    /** Replays a history on the workflow's present code, and throws {@link Refused} if the two disagree. */
    public Optional<RunState> replay(WorkflowExecutionHistory history) {
        if (history.getEvents().stream().noneMatch(HistoryEvent::hasWorkflowTaskCompletedEventAttributes)) {
            return stateInInput(history);
        }
        PipelineRun run = new PipelineRun();
        WorkerFactory factory = WorkerFactory.newInstance(client);
        try {
            WorkerOptions options = WorkerOptions.newBuilder()
                    .setDefaultDeadlockDetectionTimeout(60_000)
                    .build();
            Worker worker = factory.newWorker("replay", options);
            worker.registerWorkflowImplementationFactory(PipelineWorkflow.class, () -> run);
            worker.replayWorkflowExecution(withoutTermination(history));
            return run.state();
        } catch (Exception e) {
            throw new Refused("the run's history could not be replayed: " + Texts.cut(rootCause(e), 400));
        } finally {
            factory.shutdownNow();
        }
    }

    /** An execution that no worker has touched has a state only if continue-as-new gave it one, as its third argument. */
    private static Optional<RunState> stateInInput(WorkflowExecutionHistory history) {
        var started = history.getEvents().get(0).getWorkflowExecutionStartedEventAttributes();
        if (started.getContinuedExecutionRunId().isEmpty()) {
            return Optional.empty();
        }
        return Optional.ofNullable(
                Payloads.converter().fromPayloads(2, Optional.of(started.getInput()), RunState.class, RunState.class));
    }

    /** The SDK does not expect the event of a termination, since no worker is ever sent one. */
    private static WorkflowExecutionHistory withoutTermination(WorkflowExecutionHistory history) {
        List<HistoryEvent> events = history.getEvents().stream()
                .filter(event -> !event.hasWorkflowExecutionTerminatedEventAttributes())
                .toList();
        return new WorkflowExecutionHistory(
                History.newBuilder().addAllEvents(events).build(),
                history.getWorkflowExecution().getWorkflowId());
    }

    /** The message of a failed replay is a printed stack trace, whose last cause says the most. */
    private static String rootCause(Exception failure) {
        return String.valueOf(failure.getMessage())
                .lines()
                .filter(line -> line.startsWith(CAUSED_BY))
                .reduce((earlier, later) -> later)
                .orElse(Texts.reason(failure))
                .replace(CAUSED_BY, "");
    }
}
