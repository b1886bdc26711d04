package dev.stoker.workflows.repair;

import io.temporal.workflow.QueryMethod;
import io.temporal.workflow.WorkflowInterface;
import io.temporal.workflow.WorkflowMethod;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Follows some runs to their end, and then repairs all that depends on them. */
@WorkflowInterface
public interface RepairWorkflow {
    String TYPE = "Repair";
    String ID_PREFIX = "stoker-repair/";

    /** The state across continue-as-new. */
    record Carried(RepairProgress progress, Instant began) {}

    /** {@code carried} is null from a client. */
    @WorkflowMethod(name = TYPE)
    RepairProgress run(RepairOrder order, @Nullable Carried carried);

    @QueryMethod(description = "Each run of the chain, and how it stands")
    RepairProgress progress();
}
