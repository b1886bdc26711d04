package dev.stoker.workflows;

import io.temporal.common.converter.RawValue;
import io.temporal.workflow.SignalMethod;
import io.temporal.workflow.WorkflowInterface;
import io.temporal.workflow.WorkflowMethod;
import org.jspecify.annotations.Nullable;

/**
 * Has a worker record how one pipeline is deployed. Each command that changes the pipeline's Schedule signals it with a
 * copy, so its history keeps the changes in order while no worker is up.
 */
@WorkflowInterface
public interface SyncWorkflow {
    String TYPE = "SyncPipeline";
    String CHANGED = "changed";

    @WorkflowMethod(name = TYPE)
    void sync(String pipeline);

    @SignalMethod(name = CHANGED, description = "Sent by Stoker's commands")
    void changed(@Nullable RawValue schedule);
}
