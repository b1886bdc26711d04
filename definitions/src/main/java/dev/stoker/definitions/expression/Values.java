package dev.stoker.definitions.expression;

import dev.cel.common.values.NullValue;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.value.Durations;
import dev.stoker.definitions.value.Scalars;
import java.time.Duration;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Expressions' values: nulls, strings, longs, doubles, booleans, times, and lists and maps of those. */
public final class Values {
    private Values() {}

    /** As it is written into an argument or a variable. Lists and maps are JSON. */
    public static String text(Object value) {
        if (value instanceof Double number) {
            return Scalars.format(number);
        } else if (value instanceof NullValue) {
            return "";
        }
        return value instanceof List || value instanceof Map ? Json.write(value) : value.toString();
    }

    /** Keeps to the types that JSON holds, so that a value is the same after a trip through Temporal. */
    public static Object normalize(@Nullable Object value) {
        if (value instanceof Map<?, ?> map) {
            Map<String, Object> normalized = new LinkedHashMap<>();
            map.forEach((key, inner) -> normalized.put(key.toString(), normalize(inner)));
            return normalized;
        } else if (value instanceof List<?> list) {
            return list.stream().map(Values::normalize).toList();
        } else if (value instanceof Long || value instanceof Boolean || value instanceof Double) {
            return value;
        } else if (value instanceof Duration duration) {
            return Durations.format(duration);
        }
        return value == null || value.getClass().getSimpleName().equals("NullValue")
                ? NullValue.NULL_VALUE
                : value.toString();
    }

    /** Characters and entries, at every depth. */
    static long size(@Nullable Object value) {

        long size = value instanceof String text ? text.length() + 1L : 8;
        for (Object each : children(value)) {
            size += size(each);
            checkSize(size);
        }
        return size;
    }

    /** The values of a map, the entries of a list, or nothing. */
    public static Collection<?> children(@Nullable Object value) {
        if (value instanceof Map<?, ?> map) {
            return map.values();
        }
        return value instanceof List<?> list ? list : List.of();
    }

    static void checkSize(long size) {
        if (size > Limits.EXPRESSION_SIZE) {
            throw new BadValue("it builds more than the limit of " + (Limits.EXPRESSION_SIZE >> 20) + " MiB of values");
        }
    }
}
