package dev.stoker.activities.store;

import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunLabel;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.state.RunRef;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A saved run as the index has it. */
public record IndexedRun(
        RunRef run,
        Phase phase,
        Instant startedAt,
        @Nullable Instant endedAt,
        @Nullable RunLabel label) {
    /** Empty for a run that has not loaded. A run that was refused has no label, since its parameters were never settled. */
    public static Optional<IndexedRun> of(RunStatus status) {
        Instant startedAt = status.startedAt() != null ? status.startedAt() : status.endedAt();
        if (startedAt == null) {
            return Optional.empty();
        }
        RunLabel label = status.refused() == null ? RunLabel.of(status) : null;
        return status.ref().map(run -> new IndexedRun(run, status.phase(), startedAt, status.endedAt(), label));
    }
}
