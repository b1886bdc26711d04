package dev.stoker.definitions.model;

import dev.stoker.definitions.schema.Field;
import java.util.Map;

/** A Spark application that steps share. Its fields are those of {@link Spark}, without an entry point. */
public record Session(
        @Field(value = "", inline = Spark.class) Map<String, Object> spark) {
    /** How a session is named among a run's steps, none of which can have a colon. */
    public static final String PREFIX = "session:";
}
