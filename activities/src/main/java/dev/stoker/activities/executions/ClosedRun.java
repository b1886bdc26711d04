package dev.stoker.activities.executions;

import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.state.RunRef;
import org.jspecify.annotations.Nullable;

/**
 * A closed run that a rerun can go on from.
 *
 * @param execution its last that got as far as loading
 * @param queue null, as is {@code state}, if only a worker can read that
 */
public record ClosedRun(
        RunRef run,
        String execution,
        @Nullable String queue,
        @Nullable RunState state) {
    /** Whether its steps ran inside a command, whose queue nothing serves any more. */
    public boolean needsHost() {
        return queue != null
                && queue.startsWith(WorkerLiveness.PRIVATE_QUEUE)
                && run.on().equals(RunOptions.LOCAL);
    }

    /** Its own queue if workers share that, and otherwise {@code usual}. */
    public String sharedQueueOr(String usual) {
        return queue == null || queue.startsWith(WorkerLiveness.PRIVATE_QUEUE) ? usual : queue;
    }

    /** Null if it had none, or that is not known. */
    public @Nullable String profile() {
        return state == null ? null : state.setup.profile();
    }
}
