package dev.stoker.activities.executions;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.stoker.activities.Unavailable;
import dev.stoker.workflows.PipelineWorkflow;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.client.WorkflowClient;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Set;

/** Finds the executions that share a workflow id: a run's first one, its continuations and its reruns. */
public record ExecutionSearch(WorkflowClient client) {
    private static final Duration VISIBILITY_TIMEOUT = Duration.ofSeconds(8);
    private static final Duration POLL_INTERVAL = Duration.ofMillis(200);

    /** The id's executions other than this one, the newest first. */
    public List<String> others(String id, String execution) {
        Comparator<WorkflowExecutionInfo> byStart = Comparator.comparing(info -> Executions.time(info.getStartTime()));
        return listOnceVisible(id, execution).stream()
                .filter(info -> info.getType().getName().equals(PipelineWorkflow.TYPE))
                .sorted(byStart.reversed())
                .map(info -> info.getExecution().getRunId())
                .filter(other -> !other.equals(execution))
                .toList();
    }

    /** Whether a {@code rerun} or {@code mark} signal came before the execution's first task was done, which makes it a rerun. */
    public boolean isRerun(String id, String execution) {
        return client.streamHistory(id, execution)
                .takeWhile(event -> !event.hasWorkflowTaskCompletedEventAttributes())
                .map(event ->
                        event.getWorkflowExecutionSignaledEventAttributes().getSignalName())
                .anyMatch(Set.of(PipelineWorkflow.RERUN, PipelineWorkflow.MARK)::contains);
    }

    /** Temporal's visibility store lags. Once it lists this execution, it lists the earlier ones too. */
    private List<WorkflowExecutionInfo> listOnceVisible(String id, String execution) {
        String query = "WorkflowId = '" + id.replaceAll("['\\\\]", "\\\\$0") + "'";
        Instant deadline = Instant.now().plus(VISIBILITY_TIMEOUT);
        while (true) {
            List<WorkflowExecutionInfo> all = new Executions(client).list(query).toList();
            if (all.stream().anyMatch(info -> info.getExecution().getRunId().equals(execution))) {
                return all;
            } else if (Instant.now().isAfter(deadline)) {
                throw new Unavailable("Temporal does not list this run yet");
            }
            Uninterruptibles.sleepUninterruptibly(POLL_INTERVAL);
        }
    }
}
