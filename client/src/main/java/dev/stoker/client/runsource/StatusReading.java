package dev.stoker.client.runsource;

import dev.stoker.workflows.api.RunStatus;

/**
 * A status, and how it was got.
 *
 * @param fromWorker whether a worker answered a query for it, and so can be expected to answer an update
 */
public record StatusReading(RunStatus status, boolean fromWorker) {}
