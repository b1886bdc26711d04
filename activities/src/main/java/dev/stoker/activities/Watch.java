package dev.stoker.activities;

/** The handle on an attempt that a runner is watching. */
public interface Watch {
    /**
     * Stops the attempt, or keeps it from starting. The runner still reports the end to the observer. It is called at most
     * once. {@link Runner#remove} follows, or has just been called, and should join a stop that is in progress.
     */
    void cancel();

    /** Stops reporting, and leaves the attempt for another watch to adopt. */
    void release();
}
