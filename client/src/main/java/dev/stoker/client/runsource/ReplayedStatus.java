package dev.stoker.client.runsource;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.HistoryReplay;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.engine.Statuses;
import dev.stoker.workflows.state.RunRef;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import java.time.Instant;

/** Gets an execution's status by replaying its history in this process, which is the slowest way but needs no worker. */
record ReplayedStatus(Executions executions) {
    /** Whether the history has only the start and the first scheduled task. */
    static boolean isUntouched(WorkflowExecutionInfo info) {
        return info.getHistoryLength() <= 2;
    }

    RunStatus of(WorkflowExecutionInfo info) {
        String id = info.getExecution().getWorkflowId();
        Instant started = Executions.time(info.getStartTime());
        RunStatus notLoaded = RunStatus.bare(id, Phase.Pending, "waiting for a worker", started, null);
        // An execution that continue-as-new started has the memo, and carries its state in its input.
        if (isUntouched(info) && !info.getMemo().containsFields(RunRef.MEMO)) {
            return notLoaded;
        }
        try {
            return new HistoryReplay(executions.client())
                    .state(id, info.getExecution().getRunId())
                    .map(Statuses::of)
                    .orElse(notLoaded);
        } catch (Refused | Unavailable e) {
            return RunStatus.bare(id, Phase.Running, e.getMessage(), started, null);
        }
    }
}
