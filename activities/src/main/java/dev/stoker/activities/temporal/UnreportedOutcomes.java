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
 * Outcomes that Temporal may have missed, which a deleted pod could not give again. Past a size limit the oldest are
 * evicted, and the next try of such an attempt asks its runner, as it would on another worker.
 */
final class UnreportedOutcomes {
    static final int MAX_BYTES = 32 << 20;

    private static final int ENTRY_OVERHEAD = 1_024;
    private static final int STRING_OVERHEAD = 64;

    private final Map<AttemptRef, Outcome> outcomes = CacheBuilder.newBuilder()
            // Guava would otherwise divide the limit among segments, and evict from a full one while others are empty.
            .concurrencyLevel(1)
            .maximumWeight(MAX_BYTES)
            .weigher((AttemptRef attempt, Outcome outcome) -> bytes(outcome))
            .expireAfterWrite(Duration.ofHours(1))
            .build()
            .asMap();

    /** An upper bound of its size on the heap, at two bytes for a character. */
    private static int bytes(Outcome outcome) {
        return ENTRY_OVERHEAD * (1 + outcome.artifacts().size())
                + Stream.of(outcome.outputs().keySet(), outcome.outputs().values(), outcome.lastLines())
                        .flatMap(texts -> texts.stream())
                        .mapToInt(text -> STRING_OVERHEAD + 2 * text.length())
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
