package dev.stoker.definitions.patch;

import static dev.stoker.definitions.patch.Directives.DELETE;
import static dev.stoker.definitions.patch.Directives.DELETE_FROM;
import static dev.stoker.definitions.patch.Directives.ORDER;
import static dev.stoker.definitions.patch.Directives.REPLACE;
import static dev.stoker.definitions.patch.Directives.entries;
import static dev.stoker.definitions.patch.Directives.fields;
import static dev.stoker.definitions.patch.Directives.identity;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Applies a patch to a pod as Kubernetes does, with three differences. New entries go after the pod's own, whose
 * variables and files they may use. Tolerations are added to the pod's own. And one of several alternatives, such as a
 * volume's sources, drops the others, where Kubernetes would make a pod that is not valid.
 */
public final class StrategicMerge {
    /** The step's own container. */
    private static final String MAIN = "main";

    private StrategicMerge() {}

    /** Both are nested maps and lists, and neither is changed. Throws {@link BadValue}. */
    public static Map<String, Object> apply(Map<?, ?> pod, Map<?, ?> patch) {
        Map<String, Object> patched = mapping("pod", "", pod, patch);
        if (entries(fields(patched.get("spec")).get("containers")).stream()
                .noneMatch(container -> MAIN.equals(identity("containers", container)))) {
            throw new BadValue(
                    "pod.spec.containers: the patch removes the step's own container, '" + MAIN + "'",
                    "to drop only what the defaults add, write containers: null");
        }
        return patched;
    }

    /** Throws what {@link #apply} would throw for any step's pod. */
    public static void check(Map<?, ?> patch) {
        Map<String, Object> main = Map.of("name", MAIN, "env", List.of(Map.of("name", "STOKER_RUN")));
        apply(Map.of("spec", Map.of("containers", List.of(main))), patch);
    }

    private static Object value(String place, String field, @Nullable Object base, Object patch) {
        if (patch instanceof Map<?, ?> map) {
            return mapping(place, field, base, map);
        } else if (patch instanceof List<?> list) {
            return list(place, field, entries(base), list);
        }
        // A key whose entries are all commented out changes nothing.
        return patch.equals("") && (base instanceof Map || base instanceof List) ? base : patch;
    }

    private static Map<String, Object> mapping(String place, String field, @Nullable Object base, Map<?, ?> given) {
        Map<String, Object> patch = fields(given);
        Map<String, Object> merged = fields(directive(place, patch).equals(REPLACE) ? null : base);
        Directives.removeSuperseded(field, merged, patch);
        patch.forEach((key, value) -> {
            if (Directives.deletes(value)) {
                merged.remove(key);
            } else if (!Directives.isDirective(key)) {
                merged.put(key, value(place + "." + key, key, merged.get(key), value));
            }
        });
        patch.forEach((key, value) -> {
            String list = key.substring(key.indexOf('/') + 1);
            if (key.startsWith(DELETE_FROM) && merged.get(list) instanceof List<?> all) {
                List<String> deleted = Directives.texts(value);
                merged.put(
                        list,
                        all.stream()
                                .filter(entry -> !deleted.contains(Directives.text(entry)))
                                .toList());
            } else if (key.startsWith(ORDER) && merged.get(list) instanceof List<?> all) {
                merged.put(list, ListOrder.of(list, all, entries(value), all));
            }
        });
        return merged;
    }

    private static List<Object> list(String place, String field, List<?> base, List<?> patch) {
        List<?> under = Directives.replaces(patch) ? List.of() : base;
        List<?> given = patch.stream()
                .filter(entry -> directive(place, entry).isEmpty())
                .toList();
        if (under.isEmpty() || !PodSchema.merges(field)) {
            List<Object> all = new ArrayList<>(field.equals("tolerations") ? under : List.of());
            given.forEach(entry -> all.add(value(place, field, null, entry)));
            return all;
        }
        Map<String, Object> merged = new LinkedHashMap<>();
        under.forEach(entry -> merged.put(requireIdentity(place, field, entry), entry));
        patch.stream()
                .filter(entry -> Directives.of(entry).equals(DELETE))
                .forEach(entry -> merged.remove(requireIdentity(place, field, entry)));
        for (Object entry : given) {
            String name = requireIdentity(place, field, entry);
            merged.put(name, value(place + "[" + Texts.cut(name, 100) + "]", field, merged.get(name), entry));
        }
        return List.copyOf(merged.values());
    }

    private static String requireIdentity(String place, String field, Object entry) {
        String name = identity(field, entry);
        if (name == null) {
            String key = PodSchema.mergeKey(field);
            throw new BadValue(place + ": each entry " + (key == null ? "must be text" : "needs its '" + key + "'"));
        }
        return name;
    }

    private static String directive(String place, Object value) {
        String directive = Directives.of(value);
        if (!List.of("", DELETE, REPLACE).contains(directive)) {
            throw new BadValue(place + ": $patch is delete or replace, not " + Texts.quote(directive));
        }
        return directive;
    }
}
