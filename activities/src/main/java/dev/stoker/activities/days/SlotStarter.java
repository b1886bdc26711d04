package dev.stoker.activities.days;

import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.calendar.Versions;
import dev.stoker.workflows.Markdown;
import dev.stoker.workflows.PipelineWorkflow;
import dev.stoker.workflows.state.Slot;
import io.temporal.api.enums.v1.WorkflowIdReusePolicy;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowExecutionAlreadyStarted;
import io.temporal.client.WorkflowOptions;
import java.util.Map;

/** Starts the run of a slot, with the version that is deployed. The run is apart from the pipeline's Schedule and its {@code overlap}. */
public record SlotStarter(WorkflowClient client, CalendarStore calendar) {
    /** Returns false if Temporal knows a run with the slot's id, open or closed. */
    public boolean startOnce(Deployment deployment, Slot slot) {
        return start(deployment, slot, WorkflowIdReusePolicy.WORKFLOW_ID_REUSE_POLICY_REJECT_DUPLICATE);
    }

    /** Returns false if a run with the slot's id is open. */
    public boolean startAgain(Deployment deployment, Slot slot) {
        return start(deployment, slot, WorkflowIdReusePolicy.WORKFLOW_ID_REUSE_POLICY_ALLOW_DUPLICATE);
    }

    private boolean start(Deployment deployment, Slot slot, WorkflowIdReusePolicy reuse) {
        Versions.Content content = calendar.versions().of(deployment);
        WorkflowOptions options = WorkflowOptions.newBuilder()
                .setWorkflowId(slot.runId())
                .setTaskQueue(deployment.settings().taskQueue())
                .setWorkflowIdReusePolicy(reuse)
                .setMemo(Map.of(Slot.MEMO, slot))
                .setStaticSummary(Markdown.summary(slot.pipeline() + " for " + slot.date()))
                .build();
        try {
            client.newUntypedWorkflowStub(PipelineWorkflow.TYPE, options)
                    .start(
                            content.text(),
                            content.options()
                                    .forSlot(slot)
                                    .ofVersion(deployment.release().version()));
            return true;
        } catch (WorkflowExecutionAlreadyStarted e) {
            return false;
        }
    }
}
