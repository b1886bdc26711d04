package dev.stoker.workflows;

import dev.stoker.definitions.run.Phase;
import io.temporal.workflow.WorkflowInterface;
import io.temporal.workflow.WorkflowMethod;

/** Tells a deployed pipeline's webhooks that a time has had no success by its {@code due}. Workers start it. */
@WorkflowInterface
public interface LateWorkflow {
    /** {@code phase} is that of the time's run, or Pending if it has none. It fails if a webhook could not be told. */
    @WorkflowMethod(name = "Late")
    void tell(String pipeline, String runId, Phase phase, String message);
}
