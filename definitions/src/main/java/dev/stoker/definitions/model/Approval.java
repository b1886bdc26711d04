package dev.stoker.definitions.model;

import dev.stoker.definitions.schema.Field;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** A wait for a person. */
public record Approval(
        @Field(value = "Shown while it waits.", shorthand = true) @Nullable
        String message,

        @Field(value = "The step fails after this long. Without one, the step's `timeout` applies.", min = 1) @Nullable
        Duration timeout) {}
