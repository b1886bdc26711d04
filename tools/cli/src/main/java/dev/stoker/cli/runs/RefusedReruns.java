package dev.stoker.cli.runs;

import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.Histories;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.state.RunRef;
import io.temporal.api.common.v1.WorkflowExecution;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionRequest;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionResponse;
import java.util.Optional;

/**
 * A rerun is a new execution of the run's id. One that closes before it has loaded has changed nothing, but it is the
 * execution that Temporal gives for the id. This finds the run behind it.
 */
final class RefusedReruns {
    private final Executions executions;
    private final Histories histories;

    RefusedReruns(Executions executions) {
        this.executions = executions;
        this.histories = new Histories(executions.client());
    }

    /** The execution that stands for the run, if that is not {@code latest} itself. */
    Optional<DescribeWorkflowExecutionResponse> behind(WorkflowExecutionInfo latest) {
        if (!isRefusedRerun(latest)) {
            return Optional.empty();
        }
        String id = latest.getExecution().getWorkflowId();
        return histories.others(id, latest.getExecution().getRunId()).stream()
                .map(execution -> describe(id, execution))
                .filter(other -> !isRefusedRerun(other.getWorkflowExecutionInfo()))
                .findFirst();
    }

    /** The run as it stands, with any refusal as a warning. */
    RunStatus status(DescribeWorkflowExecutionResponse latest, StatusReader reader) {
        RunStatus own = reader.read(latest);
        return behind(latest.getWorkflowExecutionInfo())
                .map(run -> reader.read(run)
                        .withWarning("a later rerun did not start, and changed nothing: "
                                + Texts.cut(String.valueOf(own.message()), 1_000)))
                .orElse(own);
    }

    /** Loading sets the memo, so most executions need no look at their history. */
    private boolean isRefusedRerun(WorkflowExecutionInfo info) {
        return !Executions.isOpen(info)
                && !info.getMemo().containsFields(RunRef.MEMO)
                && histories.isRerun(
                        info.getExecution().getWorkflowId(), info.getExecution().getRunId());
    }

    private DescribeWorkflowExecutionResponse describe(String id, String execution) {
        return executions
                .service()
                .describeWorkflowExecution(DescribeWorkflowExecutionRequest.newBuilder()
                        .setNamespace(executions.namespace())
                        .setExecution(
                                WorkflowExecution.newBuilder().setWorkflowId(id).setRunId(execution))
                        .build());
    }
}
