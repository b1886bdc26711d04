package dev.stoker.definitions.model;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.schema.Format;
import dev.stoker.definitions.shape.Overlay;
import java.time.Duration;
import java.time.LocalDate;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a step waits for. Exactly one of pipeline, previous, event, file, for and until is set. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record Wait(
        @Field(value = "A deployed pipeline, whose success for `run.date` it waits for.", format = Format.TITLE)
        @Nullable
        String pipeline,

        @Field("With `pipeline`: another day.") @Nullable LocalDate date,

        @Field("With `pipeline`: several days, as a list or an expression that gives one.") @Nullable
        Object dates,

        @Field("With `pipeline`: one of its scheduled times, in place of a whole day.") @Nullable
        String time,

        @Field(
                value = "Waits for this pipeline's run for the scheduled time before this one.",
                fallback = "false",
                literal = true)
        @JsonInclude(JsonInclude.Include.NON_DEFAULT)
        boolean previous,

        @Field(value = "An event's name. Its values become the step's outputs.", format = Format.NAME) @Nullable
        String event,

        @Field(value = "With `event`: values that it must have.", keys = Format.NAME)
        Map<String, String> match,

        @Field(value = "An absolute path or an `s3://` URI. With a glob, any match will do.", format = Format.PATH)
        @Nullable
        String file,

        @Field(value = "With `file`: how often to look. The default is 1m.", min = 1) @Nullable
        Duration every,

        @Field(value = "Waits this long.", name = "for") @JsonProperty("for") @Nullable
        Duration duration,

        @Field("Waits until this time.") @Nullable String until)
        implements Overlay.Whole {}
