package dev.stoker.definitions.model;

import dev.stoker.definitions.schema.Field;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** When the result of an earlier success is reused in place of running a step. */
public record Cache(
        @Field(value = "Anything else that the result depends on, such as the version of its data.", shorthand = true)
        @Nullable
        String key,

        @Field(value = "How old a result may be.", fallback = "7d", min = 1)
        Duration ttl) {}
