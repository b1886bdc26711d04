package dev.stoker.activities.store;

import dev.stoker.workflows.engine.state.RunState;

/**
 * How a run closed, for a rerun to go on from once Temporal has dropped its history.
 *
 * @param execution the one that closed
 * @param queue its task queue
 */
public record SavedState(String execution, String queue, RunState state) {}
