package dev.stoker.workflows.state;

/** How a time in a pipeline's calendar stands. The names are part of the JSON that scripts read. */
public enum DayState {
    /** Its run is due to start, after another run or in a backfill. */
    Queued,
    /** It has no run, because of {@code overlap} or a pause. */
    Skipped,
    /** It has no run, for no known reason. */
    Missing,
    Running,
    Succeeded,
    Failed,
    Cancelled,
    /** It succeeded, and something that it waited for or was triggered by has been made again since. */
    Stale;

    public boolean hasSucceeded() {
        return this == Succeeded || this == Stale;
    }

    public boolean hasEnded() {
        return hasSucceeded() || this == Failed || this == Cancelled;
    }
}
