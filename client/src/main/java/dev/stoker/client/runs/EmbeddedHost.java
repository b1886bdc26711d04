package dev.stoker.client.runs;

import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.client.definition.RunInput;

/** Supplies a Temporal and a worker inside the caller's own process, for a run that has no Temporal server. */
public interface EmbeddedHost {
    /** Is called once the definition has been checked, and throws if this process cannot run its steps. */
    void checkCanRun(RunInput input);

    /** Is called once the run's id is secured. The run's handle closes the connection. */
    TemporalConnection startTemporal();

    /** Starts a worker on a new private queue. */
    WorkerHost.Hosted startWorker(TemporalConnection temporal);
}
