package dev.stoker.activities.temporal;

import com.google.common.cache.CacheBuilder;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.RunRef;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Outcomes that Temporal may have missed, which a deleted pod could not give again. When they outgrow their room the oldest
 * go, and the next try of such an attempt asks its runner, as it would on another worker.
 */
final class UnreportedOutcomes {
    static final int MOST_BYTES = 32 << 20;

    private static final int BYTES_OF_AN_ENTRY = 1_024;
    private static final int BYTES_OF_A_STRING = 64;

    private final Map<AttemptRef, Outcome> outcomes = CacheBuilder.newBuilder()
            // The room is otherwise split into parts, each of which fills alone.
            .concurrencyLevel(1)
            .maximumWeight(MOST_BYTES)
            .weigher((AttemptRef attempt, Outcome outcome) -> bytes(outcome))
            .expireAfterWrite(Duration.ofHours(1))
            .build()
            .asMap();

    /** The most that it can take of the heap, where a character may have two bytes. */
    private static int bytes(Outcome outcome) {
        return BYTES_OF_AN_ENTRY
                + Stream.of(outcome.outputs().keySet(), outcome.outputs().values(), outcome.lastLines())
                        .flatMap(texts -> texts.stream())
                        .mapToInt(text -> BYTES_OF_A_STRING + 2 * text.length())
                        .sum();
    }

    void keep(AttemptRef attempt, Outcome outcome) {
        outcomes.put(attempt, outcome);
    }

    Optional<Outcome> find(AttemptRef attempt) {
        return Optional.ofNullable(outcomes.get(attempt));
    }

    void forget(AttemptRef attempt) {
        outcomes.remove(attempt);
    }

    void forget(RunRef run) {
        outcomes.keySet().removeIf(attempt -> attempt.run().equals(run));
    }
}
