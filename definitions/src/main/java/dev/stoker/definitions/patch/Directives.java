package dev.stoker.definitions.patch;

import dev.stoker.definitions.yaml.Yaml;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Reads the parts of a patch, which is nested maps and lists. Its scalars may still be as they stand in the file. */
final class Directives {
    static final String PATCH = "$patch";
    static final String DELETE = "delete";
    static final String REPLACE = "replace";
    static final String RETAIN_KEYS = "$retainKeys";
    static final String ORDER = "$setElementOrder/";
    static final String DELETE_FROM = "$deleteFromPrimitiveList/";

    private Directives() {}

    /** What a value's {@code $patch} says, or an empty text. */
    static String of(@Nullable Object value) {
        return value instanceof Map<?, ?> map && map.get(PATCH) != null ? text(map.get(PATCH)) : "";
    }

    static boolean isDirective(String key) {
        return key.equals(PATCH) || key.equals(RETAIN_KEYS) || key.startsWith(ORDER) || key.startsWith(DELETE_FROM);
    }

    static boolean isNull(@Nullable Object value) {
        return value instanceof Yaml.Text text && text.isNull() && !text.value().isEmpty();
    }

    static boolean deletes(@Nullable Object value) {
        return isNull(value) || of(value).equals(DELETE);
    }

    /** Whether a list stands in place of the one below it. */
    static boolean replaces(List<?> list) {
        return list.stream().anyMatch(entry -> of(entry).equals(REPLACE));
    }

    static String text(Object scalar) {
        return scalar instanceof Yaml.Text text ? text.value() : scalar.toString();
    }

    static List<String> texts(@Nullable Object list) {
        return entries(list).stream().map(Directives::text).toList();
    }

    static List<?> entries(@Nullable Object value) {
        return value instanceof List<?> list ? list : List.of();
    }

    /** A copy of a mapping, or an empty one for anything else. */
    static Map<String, Object> fields(@Nullable Object value) {
        Map<String, Object> fields = new LinkedHashMap<>();
        if (value instanceof Map<?, ?> map) {
            map.forEach((key, inner) -> fields.put(key.toString(), inner));
        }
        return fields;
    }

    /** An entry's merge key, or the entry itself in a list of scalars. Null if it has neither. */
    static @Nullable String identity(String list, Object entry) {
        String key = PodSchema.mergeKey(list);
        Object value = entry;
        if (key != null) {
            value = entry instanceof Map<?, ?> map ? map.get(key) : null;
        }
        return value == null || value instanceof Map || value instanceof List ? null : text(value);
    }

    /**
     * Removes from {@code under} the fields that {@code over} leaves out of {@code $retainKeys}, or gives an
     * alternative to.
     */
    static void removeSuperseded(String field, Map<String, Object> under, Map<String, Object> over) {
        if (over.containsKey(RETAIN_KEYS)) {
            under.keySet().retainAll(texts(over.get(RETAIN_KEYS)));
        }
        Predicate<String> alternative = PodSchema.alternatives(field);
        if (over.keySet().stream().anyMatch(key -> alternative.test(key) && !deletes(over.get(key)))) {
            under.keySet().removeIf(key -> alternative.test(key) && !over.containsKey(key));
        }
    }
}
