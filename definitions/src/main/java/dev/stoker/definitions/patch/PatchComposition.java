package dev.stoker.definitions.patch;

import static dev.stoker.definitions.patch.Directives.DELETE;
import static dev.stoker.definitions.patch.Directives.DELETE_FROM;
import static dev.stoker.definitions.patch.Directives.PATCH;
import static dev.stoker.definitions.patch.Directives.REPLACE;
import static dev.stoker.definitions.patch.Directives.fields;
import static dev.stoker.definitions.patch.Directives.identity;

import dev.stoker.definitions.yaml.Yaml;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Composes two patches into one that has the effect of both, so their directives are kept. As elsewhere in a
 * pipeline, a null or an empty list only removes the inherited value. Invalid entries are kept for
 * {@link StrategicMerge} to report.
 */
final class PatchComposition {
    private PatchComposition() {}

    static Object of(String field, Object lower, Object upper) {
        if (upper instanceof Map && Directives.of(upper).isEmpty()) {
            return mapping(field, fields(Directives.deletes(lower) ? Map.of(PATCH, REPLACE) : lower), fields(upper));
        } else if (upper instanceof List<?> over && !Directives.replaces(over)) {
            List<?> under = Directives.deletes(lower) ? List.of(Map.of(PATCH, REPLACE)) : Directives.entries(lower);
            if (over.isEmpty()) {
                return List.of();
            }
            if (under.isEmpty() || !PodSchema.merges(field)) {
                return join(under.stream().filter(entry -> Directives.of(entry).equals(REPLACE)), over);
            }
            return list(field, under, over);
        }
        // A key whose entries are all commented out changes nothing.
        return upper instanceof Yaml.Text text && text.isNull() && !(lower instanceof Yaml.Text) ? lower : upper;
    }

    private static Map<String, Object> mapping(String field, Map<String, Object> merged, Map<String, Object> upper) {
        boolean replaces = Directives.of(merged).equals(REPLACE);
        Directives.removeSuperseded(field, merged, upper);
        if (replaces) {
            merged.put(PATCH, REPLACE);
        }
        upper.forEach((key, value) -> {
            Object lower = merged.get(key);
            if (lower == null || (Directives.deletes(lower) && Directives.deletes(value))) {
                merged.put(key, value);
            } else if (Directives.isNull(value)) {
                merged.remove(key);
            } else if (key.startsWith(DELETE_FROM)) {
                merged.put(key, join(Directives.entries(lower).stream(), Directives.entries(value)));
            } else {
                merged.put(key, of(key, lower, value));
            }
        });
        return merged;
    }

    /** A patch's deletions are made before its other entries are merged, wherever they stand. So they go first. */
    private static List<Object> list(String field, List<?> lower, List<?> upper) {
        Set<String> deleted = new HashSet<>();
        upper.stream()
                .filter(entry -> Directives.of(entry).equals(DELETE))
                .forEach(entry -> deleted.add(String.valueOf(identity(field, entry))));
        List<?> kept = withoutDirectives(lower).stream()
                .filter(entry -> !deleted.contains(String.valueOf(identity(field, entry))))
                .toList();
        List<Object> merged = new ArrayList<>(kept);
        Map<String, Integer> indexes = new HashMap<>();
        for (int i = 0; i < kept.size(); i++) {
            indexes.putIfAbsent(String.valueOf(identity(field, kept.get(i))), i);
        }
        for (Object entry : withoutDirectives(upper)) {
            String name = identity(field, entry);
            // Only inherited entries are merged into: one port may be listed twice, for TCP and for UDP.
            Integer index = name == null ? null : indexes.remove(name);
            if (index == null) {
                merged.add(entry);
            } else {
                merged.set(index, of(field, merged.get(index), entry));
            }
        }
        return join(
                Stream.concat(lower.stream(), upper.stream())
                        .filter(entry -> !Directives.of(entry).isEmpty()),
                ListOrder.of(field, merged, withoutDirectives(upper), kept));
    }

    private static List<?> withoutDirectives(List<?> entries) {
        return entries.stream().filter(entry -> Directives.of(entry).isEmpty()).toList();
    }

    private static List<Object> join(Stream<?> first, List<?> second) {
        return Stream.<Object>concat(first, second.stream()).toList();
    }
}
