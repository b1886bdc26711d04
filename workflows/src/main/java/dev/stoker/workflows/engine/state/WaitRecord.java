package dev.stoker.workflows.engine.state;

import dev.stoker.workflows.state.Upstream;
import java.util.List;

/** What a wait step remembers. What it waits for is worked out again from its fields. */
public final class WaitRecord {
    private boolean metByTimer;
    private List<Upstream> upstream = List.of();

    WaitRecord() {}

    /** Whether the step's timer is the time that it waits for, and not its timeout. */
    public boolean metByTimer() {
        return metByTimer;
    }

    public void setMetByTimer(boolean metByTimer) {
        this.metByTimer = metByTimer;
    }

    /** What met it, as that was then. */
    public List<Upstream> upstream() {
        return upstream;
    }

    public void setUpstream(List<Upstream> upstream) {
        this.upstream = upstream;
    }

    void reset() {
        metByTimer = false;
        upstream = List.of();
    }

    void writeTo(StoredStep stored) {
        stored.metByTimer = metByTimer;
        stored.upstream = upstream;
    }

    void readFrom(StoredStep stored) {
        metByTimer = stored.metByTimer;
        upstream = stored.upstream;
    }
}
