package dev.stoker.activities;

import dev.stoker.definitions.run.Outcome;
import dev.stoker.workflows.state.AttemptSpec;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The activity behind an attempt, as a runner sees it. */
public interface Observer {
    /** Whether an earlier try of the activity started the attempt, so that its absence means that it was lost. */
    boolean submittedBefore();

    /**
     * When this try began, if an earlier try or history had the attempt. That one may have started it without
     * {@link #submittedBefore} saying so.
     */
    default Optional<Instant> takenOverAt() {
        return Optional.empty();
    }

    /** Whether the attempt is still wanted, and still this worker's. Nothing may be started otherwise. It may block. */
    boolean isCurrent();

    /** When the workflow scheduled the attempt. */
    Instant orderedAt();

    /** A shipped file's content. */
    byte[] file(AttemptSpec.ShippedFile file);

    /** The attempt now exists. Later tries of the activity learn that through {@link #submittedBefore}. */
    void submitted();

    /** Reports whether it has started, and what it waits for. Call it as often as you like: only lasting changes reach the workflow. */
    void progress(boolean started, @Nullable String waiting);

    /** Only the first call counts. */
    void ended(Outcome outcome);
}
