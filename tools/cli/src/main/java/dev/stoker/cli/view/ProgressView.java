package dev.stoker.cli.view;

import dev.stoker.workflows.api.RunStatus;
import java.time.Instant;

/** Shows on stderr how a run is going. */
interface ProgressView {
    /** Marks all that had happened by this status as shown, so that a rerun reports only its own events. */
    default void skipEventsOf(RunStatus earlier) {}

    void update(RunStatus run);

    /** Gets ready for other output, about something that happened at {@code time}. */
    void beforeOtherOutput(Instant time);

    /** Shows the rest of the last update. */
    void show();
}
