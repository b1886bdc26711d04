package dev.stoker.client.runs;

import dev.stoker.activities.executions.TemporalConnection;

/**
 * Starts a worker in the caller's own process, for a run whose steps are to run there. The client has no runners, so a
 * program that wants this supplies it, as the {@code stoker} command does.
 */
public interface WorkerHost {
    /** A worker that serves one private task queue until it is closed. */
    record Hosted(String queue, Runnable stop) {}

    /** Starts a worker on a new private queue. */
    Hosted start(TemporalConnection temporal);

    /** Starts a worker on the private queue of a process on this machine that has ended. */
    Hosted takeOver(TemporalConnection temporal, String queue);
}
