package dev.stoker.definitions.model;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.schema.Format;
import dev.stoker.definitions.shape.Overlay;
import java.util.List;

/** What starts a deployed pipeline that has no schedule. Exactly one of the first two lists has entries. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
public record Trigger(
        @Field(
                value = "Starts a run once each of these events has come with the same `by` values.",
                format = Format.NAME)
        List<String> events,

        @Field(value = "Starts a run for each date for which all of these have succeeded.", format = Format.TITLE)
        List<String> pipelines,

        @Field(
                value = "The values that join `events`. One event needs none, and then each distinct one starts a run.",
                format = Format.NAME)
        List<String> by)
        implements Overlay.Whole {
    /** Whether it gives at most one run for each date. */
    public boolean givesOneRunADay() {
        return !pipelines.isEmpty() || by.equals(List.of("date"));
    }
}
