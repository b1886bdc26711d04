package dev.stoker.activities.executions;

import com.google.common.cache.CacheBuilder;
import dev.stoker.activities.Refused;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.temporal.api.common.v1.WorkflowExecution;
import io.temporal.api.history.v1.HistoryEvent;
import io.temporal.api.workflowservice.v1.GetWorkflowExecutionHistoryRequest;
import io.temporal.client.WorkflowClient;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;

/** Reads an execution's input from the first event of its history. An input can be large, so the last few are cached. */
public final class InputReader {
    private final Executions executions;
    private final Map<String, WorkflowInput> byExecution = CacheBuilder.newBuilder()
            .maximumSize(16)
            .expireAfterAccess(Duration.ofMinutes(10))
            .<String, WorkflowInput>build()
            .asMap();

    public InputReader(WorkflowClient client) {
        this.executions = new Executions(client);
    }

    /** Throws {@link Refused} if the history has passed Temporal's retention. */
    public WorkflowInput read(String id, String execution) {
        return byExecution.computeIfAbsent(execution, absent -> fetch(id, execution));
    }

    private WorkflowInput fetch(String id, String execution) {
        try {
            HistoryEvent started = executions
                    .service()
                    .getWorkflowExecutionHistory(GetWorkflowExecutionHistoryRequest.newBuilder()
                            .setNamespace(executions.namespace())
                            .setExecution(WorkflowExecution.newBuilder()
                                    .setWorkflowId(id)
                                    .setRunId(execution))
                            .setMaximumPageSize(1)
                            .build())
                    .getHistory()
                    .getEvents(0);
            return WorkflowInput.of(Optional.of(
                    started.getWorkflowExecutionStartedEventAttributes().getInput()));
        } catch (StatusRuntimeException e) {
            if (e.getStatus().getCode() == Status.Code.NOT_FOUND) {
                throw new Refused(
                        "Temporal no longer has the run's definition and files; give the file again with stoker rerun --file");
            }
            throw e;
        }
    }
}
