package dev.stoker.definitions.model;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.schema.Format;
import dev.stoker.definitions.shape.Overlay;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The items of a fan-out, from one of three sources. */
@JsonInclude(JsonInclude.Include.NON_ABSENT)
public record ForEach(
        @Field(value = "A list, or an expression that gives one.", shorthand = true) @Nullable
        Object items,

        @Field("Whole numbers: `5` is 0 to 4; `{from: 1, to: 9, step: 2}` includes both ends.") @Nullable
        Object range,

        @Field(value = "Lists by name. Each combination is an item, read as `item.NAME`.", keys = Format.NAME)
        Map<String, Object> matrix,

        @Field(value = "The same as the step's `parallelism`.", min = 1, literal = true) @Nullable
        Integer parallelism)
        implements Overlay.Whole {}
