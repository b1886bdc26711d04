package dev.stoker.client.runsource;

import dev.stoker.activities.executions.ExecutionSearch;
import dev.stoker.activities.executions.Executions;
import dev.stoker.workflows.state.RunRef;
import io.temporal.api.common.v1.WorkflowExecution;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionResponse;
import java.util.Optional;

/**
 * A rerun is a new execution of the run's id. One that closes before it has loaded has changed nothing, but it is the
 * execution that Temporal gives for the id. This finds the run behind it.
 */
final class RefusedReruns {
    private final Executions executions;
    private final ExecutionSearch search;

    RefusedReruns(Executions executions) {
        this.executions = executions;
        this.search = new ExecutionSearch(executions.client());
    }

    /** The execution that stands for the run, if that is not {@code latest} itself. */
    Optional<DescribeWorkflowExecutionResponse> behind(WorkflowExecutionInfo latest) {
        if (!isRefusedRerun(latest)) {
            return Optional.empty();
        }
        String id = latest.getExecution().getWorkflowId();
        return search.others(id, latest.getExecution().getRunId()).stream()
                .map(execution -> describe(id, execution))
                .filter(other -> !isRefusedRerun(other.getWorkflowExecutionInfo()))
                .findFirst();
    }

    /** Loading sets the memo, so the history of most executions need not be read. */
    boolean isRefusedRerun(WorkflowExecutionInfo info) {
        return !Executions.isOpen(info)
                && !info.getMemo().containsFields(RunRef.MEMO)
                && search.isRerun(
                        info.getExecution().getWorkflowId(), info.getExecution().getRunId());
    }

    private DescribeWorkflowExecutionResponse describe(String id, String execution) {
        return executions.describe(WorkflowExecution.newBuilder()
                .setWorkflowId(id)
                .setRunId(execution)
                .build());
    }
}
