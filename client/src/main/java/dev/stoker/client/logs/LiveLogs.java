package dev.stoker.client.logs;

import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import java.util.function.Predicate;

/** Copies the logs of running pods into this machine's store, for a reader who is ahead of the worker's copy. */
public interface LiveLogs extends AutoCloseable {
    LiveLogs NONE = (run, chosen) -> {};

    /** Is called before each read of the store. */
    void fetch(RunStatus run, Predicate<StepStatus> chosen);

    @Override
    default void close() {}
}
