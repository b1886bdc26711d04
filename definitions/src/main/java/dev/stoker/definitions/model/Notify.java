package dev.stoker.definitions.model;

import dev.stoker.definitions.schema.Field;
import dev.stoker.definitions.schema.Format;
import java.util.List;

/** A webhook that is notified of a run's events. */
public record Notify(
        @Field(
                value = "What it hears of. Without any, all but `success`.",
                oneOf = {"failure", "success", "deadline", "late"})
        List<String> when,

        @Field(value = "The Secret that holds its URL.", format = Format.OBJECT)
        String secret,

        @Field(value = "The URL's key in that Secret.", fallback = "url", format = Format.KEY)
        String key) {

    public static final String FAILURE = "failure";
    public static final String SUCCESS = "success";
    public static final String DEADLINE = "deadline";
    public static final String LATE = "late";

    public boolean subscribesTo(String event) {
        return when.isEmpty() ? !event.equals(SUCCESS) : when.contains(event);
    }
}
