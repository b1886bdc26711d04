package dev.stoker.definitions.model;

import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.schema.Format;
import dev.stoker.definitions.shape.Overlay;
import org.jspecify.annotations.Nullable;

/** A variable's value, or where to find it. */
public record EnvValue(
        @Field(value = "The text itself.", shorthand = true) @Nullable
        String value,

        @Field(value = "The Secret that holds it.", format = Format.OBJECT) @Nullable
        String secret,

        @Field(value = "Its key in that Secret.", format = Format.KEY) @Nullable
        String key)
        implements Overlay.Whole {}
