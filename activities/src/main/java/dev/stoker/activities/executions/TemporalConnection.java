package dev.stoker.activities.executions;

import io.temporal.client.WorkflowClient;

/**
 * A connection to Temporal.
 *
 * @param installation marks the objects of the runs that this Temporal holds
 */
public record TemporalConnection(WorkflowClient client, String installation, Runnable disconnect)
        implements AutoCloseable {
    @Override
    public void close() {
        disconnect.run();
    }
}
