package dev.stoker.definitions.model;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.schema.Field;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A step's retry limits. The job's own failures, disruptions and out-of-memory kills are counted separately. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record Retry(
        @Field(value = "Tries in all, for the job's own failures.", fallback = "1", min = 1, shorthand = true)
        int attempts,

        @Field(value = "The wait before the second try.", fallback = "10s")
        Duration delay,

        @Field(value = "Multiplies the wait after each try.", fallback = "2", min = 1)
        double factor,

        @Field(value = "The longest wait.", fallback = "10m")
        Duration maxDelay,

        @Field(value = "Lengthens each wait at random, by up to this share of it.", fallback = "0.1")
        double jitter,

        @Field(value = "Exit codes that are never retried.", min = 1)
        List<Integer> fatalExitCodes,

        @Field(value = "Resubmissions after eviction, preemption, node loss or deletion.", fallback = "5")
        int disruptions,

        @Field("Raises memory after an out-of-memory kill. Up to `max`, that uses no attempt.") @Nullable
        MemoryRetry memory) {}
