package dev.stoker.client.logs;

/** Receives a run's log lines in order of time, on the thread that reads them. */
@FunctionalInterface
public interface LogListener {
    void line(LogEntry entry);

    /** Comes between two groups of lines, if context was asked for and lines were left out between them. */
    default void gap() {}

    /** Is called when there are no more lines for now. Returning false ends a follow. */
    default boolean caughtUp() {
        return true;
    }
}
