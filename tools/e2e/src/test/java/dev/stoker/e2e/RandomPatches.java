package dev.stoker.e2e;

import dev.stoker.definitions.patch.PodSchema;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;

/** Makes a pod's fields, and patches of them, that leave out the cases where Stoker differs from Kubernetes on purpose. */
record RandomPatches(Random random, boolean directives) {
    private static final Map<String, String> FIELDS = Map.ofEntries(
            Map.entry("spec", "containers initContainers volumes hostAliases securityContext nodeSelector hostname"),
            Map.entry("containers", "env ports volumeMounts envFrom args securityContext workingDir"),
            Map.entry("initContainers", "env args image"),
            Map.entry("volumes", "nfs"),
            Map.entry("nfs", "server path"),
            Map.entry("hostAliases", "hostnames"),
            Map.entry("securityContext", "seLinuxOptions"),
            Map.entry("seLinuxOptions", "user role level"),
            Map.entry("nodeSelector", "a b c"),
            Map.entry("env", "value"),
            Map.entry("ports", "name protocol"),
            Map.entry("volumeMounts", "name subPath"),
            Map.entry("envFrom", "prefix"));

    /**
     * A patch of the mapping under {@code field}.
     *
     * @param current what it will be applied to. Kubernetes reads no directive in a value that is new
     * @param lower the patch below it, over whose fields a null means less than it does to Kubernetes
     */
    Map<String, Object> mapping(String field, Object current, Object lower) {
        Map<String, Object> patch = new LinkedHashMap<>();
        for (String key : FIELDS.get(field).split(" ", -1)) {
            Object now = current instanceof Map<?, ?> map ? map.get(key) : null;
            Object below = lower instanceof Map<?, ?> map ? map.get(key) : null;
            if (directives && below == null && !key.equals("containers") && random.nextInt(8) == 0) {
                patch.put(key, null);
            } else if (random.nextInt(3) > 0) {
                patch.put(key, value(key, now, below));
            }
        }
        return patch;
    }

    private Object value(String field, Object current, Object lower) {
        boolean replaces = directives && current != null && !field.equals("containers") && random.nextInt(6) == 0;
        RandomPatches plain = new RandomPatches(random, false);
        if (PodSchema.merges(field)) {
            List<Object> entries = replaces ? plain.entries(field, null, null) : entries(field, current, lower);
            if (replaces) {
                entries.add(Map.of("$patch", "replace"));
            }
            return entries;
        } else if (field.equals("envFrom")) {
            return List.of(Map.of("prefix", text()));
        } else if (field.equals("args") || field.equals("hostnames")) {
            return List.of(text(), text());
        } else if (replaces && FIELDS.containsKey(field)) {
            Map<String, Object> whole = plain.mapping(field, null, null);
            whole.put("$patch", "replace");
            return whole;
        }
        return FIELDS.containsKey(field) ? mapping(field, current, lower) : text();
    }

    private List<Object> entries(String field, Object current, Object lower) {
        String key = PodSchema.mergeKey(field);
        List<String> names = new ArrayList<>(List.of("main", "a", "b", "c"));
        Collections.shuffle(names, random);
        List<Object> entries = new ArrayList<>();
        for (String name : names.subList(0, 1 + random.nextInt(3))) {
            boolean deletes = directives && current != null && !name.equals("main") && random.nextInt(5) == 0;
            if (deletes) {
                entries.add(Map.of(key, name, "$patch", "delete"));
            }
            if (!deletes || random.nextBoolean()) {
                Map<String, Object> entry =
                        mapping(field, deletes ? null : find(current, key, name), find(lower, key, name));
                entry.put(key, name);
                entries.add(entry);
            }
        }
        return entries;
    }

    private static Object find(Object list, String key, String name) {
        return (list instanceof List<?> entries ? entries : List.of())
                .stream()
                        .filter(entry -> entry instanceof Map<?, ?> fields
                                && name.equals(fields.get(key))
                                && !fields.containsKey("$patch"))
                        .findFirst()
                        .orElse(null);
    }

    private String text() {
        return "v" + random.nextInt(100);
    }
}
