package dev.stoker.client.api;

import dev.stoker.definitions.run.Phase;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A run in a list.
 *
 * @param pipeline empty until a worker has loaded the run
 * @param stuck why the run cannot go on, if it is open and cannot
 */
public record RunSummary(
        String id,
        String pipeline,
        Phase phase,
        Instant startedAt,
        @Nullable Instant endedAt,
        @Nullable String stuck) {
    public RunSummary(String id, String pipeline, Phase phase, Instant startedAt, @Nullable Instant endedAt) {
        this(id, pipeline, phase, startedAt, endedAt, null);
    }

    public RunSummary stuckBecause(String why) {
        return new RunSummary(id, pipeline, phase, startedAt, endedAt, why);
    }
}
