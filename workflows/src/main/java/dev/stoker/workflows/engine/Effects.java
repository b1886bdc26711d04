package dev.stoker.workflows.engine;

import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Removal;
import java.time.Instant;

/** What the engine asks of the world. Each order is answered later, by a call on {@link Engine}. */
public interface Effects {
    Instant now();

    /** Whether the run takes up a change to the engine's decisions. One that has already passed this point without it does not. */
    boolean usesChange(String changeId);

    /** Starts or adopts an attempt, which {@code following} more are about to join; answered by {@link Engine#ended}. */
    void run(AttemptSpec spec, int following);

    /** Stops an attempt; {@link Engine#ended} comes once it has stopped, even if this execution never ran it. */
    void stop(Removal removal);

    /** Answered by {@link Engine#removed}. */
    void remove(Removal removal);
}
