package dev.stoker.workflows.engine.state;

import org.jspecify.annotations.Nullable;

/** What one rerun has noted about a step, for itself and for later reruns. */
public final class RerunMarks {
    /** Why the next rerun must run a step, whatever it was asked for. */
    public enum Outdated {
        /** A corrected definition has added it. */
        ADDED,
        /** Its result is no longer valid, and neither are the results of the steps that follow it. */
        CHANGED
    }

    private @Nullable Outdated outdated;
    private boolean filesLost;
    private boolean bypassesCache;

    RerunMarks() {}

    public @Nullable Outdated outdated() {
        return outdated;
    }

    public void markOutdated(Outdated why) {
        outdated = why;
    }

    /** Whether it succeeded with a workspace other than the one that the run now has, or with none. */
    public boolean filesLost() {
        return filesLost;
    }

    public void markFilesLost() {
        filesLost = true;
    }

    /** Whether a rerun has discarded a result that came from the cache, so that the step must really run. */
    public boolean bypassesCache() {
        return bypassesCache;
    }

    public void bypassCache() {
        bypassesCache = true;
    }

    void reset(boolean resultWasCached) {
        bypassesCache |= resultWasCached;
        outdated = null;
        filesLost = false;
    }

    void writeTo(StoredStep stored) {
        stored.outdated = outdated;
        stored.filesLost = filesLost;
        stored.cacheRefused = bypassesCache;
    }

    void readFrom(StoredStep stored) {
        outdated = stored.outdated;
        filesLost = stored.filesLost;
        bypassesCache = stored.cacheRefused;
    }
}
