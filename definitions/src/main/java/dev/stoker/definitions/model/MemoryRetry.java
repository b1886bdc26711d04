package dev.stoker.definitions.model;

import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.value.Size;
import org.jspecify.annotations.Nullable;

/** How memory grows after an out-of-memory kill. */
public record MemoryRetry(
        @Field(value = "Multiplies the memory that ran out.", fallback = "1.5", min = 1)
        double factor,

        @Field(value = "The most that it is raised to. Without one, 8 times the first size.", shorthand = true)
        @Nullable
        Size max) {}
