package dev.stoker.client.runs;

import dev.stoker.client.logs.LogEntry;
import dev.stoker.workflows.api.RunStatus;

/** Receives what a {@link RunFollower} reads, on the thread that follows. */
@FunctionalInterface
public interface RunListener {
    /** Is called after each poll, even if nothing has changed. */
    void status(RunStatus run);

    /** A line that a step or a driver printed, if the follower was asked for those. */
    default void line(LogEntry entry) {}

    /** Is called once a poll's status and lines have all been given. */
    default void caughtUp() {}

    /** Trouble that does not end the follow, in a sentence for the user. */
    default void notice(String message) {}
}
