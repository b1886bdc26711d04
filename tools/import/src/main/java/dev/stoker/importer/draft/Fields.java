package dev.stoker.importer.draft;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A mapping in the order that it is filled. What is null or empty is left out when it is written. */
public final class Fields {
    final Map<String, Object> entries = new LinkedHashMap<>();

    public Fields() {}

    public Fields(String key, @Nullable Object value) {
        set(key, value);
    }

    @CanIgnoreReturnValue
    public Fields set(String key, @Nullable Object value) {
        if (value != null) {
            entries.put(key, value);
        }
        return this;
    }

    /** Sets the key to true, or leaves it out. */
    @CanIgnoreReturnValue
    public Fields setFlag(String key, boolean on) {
        return on ? set(key, true) : this;
    }

    /** The mapping at these keys, which is made if it is missing. */
    public Fields in(String... keys) {
        Fields fields = this;
        for (String key : keys) {
            fields = (Fields) fields.entries.computeIfAbsent(key, absent -> new Fields());
        }
        return fields;
    }

    /** Adds to the list at a key what it does not have yet. */
    @CanIgnoreReturnValue
    public Fields add(String key, @Nullable Object value) {
        List<?> before = (List<?>) entries.getOrDefault(key, List.of());
        return value == null || before.contains(value)
                ? this
                : set(key, Stream.concat(before.stream(), Stream.of(value)).toList());
    }

    public boolean has(String key) {
        return entries.containsKey(key) && !isEmpty(entries.get(key));
    }

    public @Nullable Object get(String key) {
        return entries.get(key);
    }

    public Set<String> keys() {
        return entries.keySet();
    }

    static boolean isEmpty(@Nullable Object value) {
        return value == null
                || (value instanceof List<?> list && list.isEmpty())
                || (value instanceof Fields fields
                        && fields.entries.values().stream().allMatch(Fields::isEmpty));
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Fields fields && entries.equals(fields.entries);
    }

    @Override
    public int hashCode() {
        return entries.hashCode();
    }
}
