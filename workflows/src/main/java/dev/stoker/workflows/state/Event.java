package dev.stoker.workflows.state;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.EventValues;
import java.time.Instant;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A name and text values. The same name and values twice are one event.
 *
 * @param at when it was emitted, by Temporal's clock
 * @param source the pipeline and day whose step emitted it, if one did
 */
public record Event(
        String name,
        Map<String, String> values,
        Instant at,
        @Nullable PipelineDay source) {
    /** The value that becomes a triggered run's {@code run.date}. */
    public static final String DATE = EventValues.DATE;

    public static final int MAX_VALUES = Limits.EVENT_VALUES;
    public static final int MAX_VALUE_LENGTH = Limits.EVENT_VALUE_CHARACTERS;

    /** Returns the values with a date in its plain form. Throws {@link BadValue} for what cannot be an event. */
    public static Map<String, String> checked(String name, Map<String, String> values) {
        return EventValues.checked(name, values);
    }

    public static String hash(Map<String, String> values) {
        return Texts.hash(Json.write(new TreeMap<>(values)), 16);
    }

    public boolean matches(Map<String, String> wanted) {
        return values.entrySet().containsAll(wanted.entrySet());
    }
}
