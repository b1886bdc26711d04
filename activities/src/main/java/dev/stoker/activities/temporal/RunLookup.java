package dev.stoker.activities.temporal;

import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.WorkerLiveness;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionResponse;
import java.util.Optional;

/** Asks Temporal about the run of a slot's holder. */
interface RunLookup {
    /** The latest execution with this id. */
    Optional<DescribeWorkflowExecutionResponse> describe(String id);

    /** Whether a worker polls the task queue, or the server does not say. */
    boolean mayBePolled(String queue);

    static RunLookup of(Executions executions) {
        return new RunLookup() {
            @Override
            public Optional<DescribeWorkflowExecutionResponse> describe(String id) {
                return executions.describe(id);
            }

            @Override
            public boolean mayBePolled(String queue) {
                return WorkerLiveness.mayBePolled(executions, queue);
            }
        };
    }
}
