package dev.stoker.definitions.run;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.schema.Format;
import dev.stoker.definitions.value.Scalars;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The rules of an event's name and values. */
public final class EventValues {
    /** The value that becomes a triggered run's {@code run.date}. */
    public static final String DATE = "date";

    private EventValues() {}

    /** Returns the values with a date in its plain form. Throws {@link BadValue} for what cannot be an event. */
    public static Map<String, String> checked(String name, Map<String, String> values) {
        Format.NAME.check(name);
        checkCount(values.size());
        Map<String, String> checked = new TreeMap<>();
        values.forEach((key, value) -> {
            Format.NAME.check(key);
            checked.put(key, checkedValue(key, value));
        });
        return checked;
    }

    public static void checkCount(int values) {
        if (values > Limits.EVENT_VALUES) {
            throw new BadValue("an event has at most " + Limits.EVENT_VALUES + " values, not " + values);
        }
    }

    public static String checkedValue(String key, @Nullable String value) {
        if (value == null || value.length() > Limits.EVENT_VALUE_CHARACTERS) {
            throw new BadValue("the value " + Texts.quote(key) + " must be text of at most "
                    + Limits.EVENT_VALUE_CHARACTERS + " characters");
        }
        return key.equals(DATE) ? Scalars.date(value).toString() : value;
    }
}
