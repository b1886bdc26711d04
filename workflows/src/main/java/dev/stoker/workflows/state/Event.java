package dev.stoker.workflows.state;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.schema.Format;
import dev.stoker.definitions.value.Scalars;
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
public record Event(String name, Map<String, String> values, Instant at, @Nullable PipelineDay source) {
 /** The value that becomes a triggered run's {@code run.date}. */
 public static final String DATE = "date";
 public static final int MAX_VALUES = 32;
 public static final int MAX_VALUE_LENGTH = 4_096;

 /** Returns the values with a date in its plain form. Throws {@link BadValue} for what cannot be an event. */
 public static Map<String, String> checked(String name, Map<String, String> values) {
  Format.NAME.check(name);
  if (values.size() > MAX_VALUES) { throw new BadValue("an event has at most " + MAX_VALUES + " values, not " + values.size()); }
  Map<String, String> checked = new TreeMap<>();
  values.forEach((key, value) -> {
   Format.NAME.check(key);
   if (value == null || value.length() > MAX_VALUE_LENGTH) {
    throw new BadValue("the value " + Texts.quote(key) + " must be text of at most " + MAX_VALUE_LENGTH + " characters");
   }
   checked.put(key, key.equals(DATE) ? Scalars.date(value).toString() : value);
  });
  return checked;
 }

 public static String hash(Map<String, String> values) { return Texts.hash(Json.write(new TreeMap<>(values)), 16); }

 public boolean matches(Map<String, String> wanted) { return values.entrySet().containsAll(wanted.entrySet()); }
}
