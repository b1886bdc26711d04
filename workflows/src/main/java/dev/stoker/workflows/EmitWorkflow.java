package dev.stoker.workflows;

import io.temporal.common.converter.RawValue;
import io.temporal.workflow.WorkflowInterface;
import io.temporal.workflow.WorkflowMethod;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Records one event. Any Temporal client can start it, and no worker need be up at the time. */
@WorkflowInterface
public interface EmitWorkflow {
    String TYPE = "Emit";

    /** Takes an {@link EmitRequest}, and returns warnings. */
    @WorkflowMethod(name = TYPE)
    List<String> emit(@Nullable RawValue request);
}
