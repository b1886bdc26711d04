package dev.stoker.workflows.engine;

import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Removal;
import java.time.Instant;

/** The commands that the engine gives to the outside world. Each is answered later, by a call on {@link Engine}. */
public interface Effects {
    Instant now();

    /**
     * Whether the run follows a change to the engine's decisions, as {@code Workflow.getVersion} tells. A run whose history
     * has already passed this point without the change does not.
     */
    boolean usesChange(String changeId);

    /**
     * Starts or adopts an attempt; answered by {@link Engine#ended}.
     *
     * @param following how many more attempts are about to start
     */
    void run(AttemptSpec spec, int following);

    /** Stops an attempt. {@link Engine#ended} comes once it has stopped, even if this execution never ran it. */
    void stop(Removal removal);

    /** Removes what an ended attempt has left; answered by {@link Engine#removed}. */
    void remove(Removal removal);
}
