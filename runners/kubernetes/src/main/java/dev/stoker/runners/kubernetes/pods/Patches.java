package dev.stoker.runners.kubernetes.pods;

import dev.stoker.activities.Refused;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.PodPatch;
import dev.stoker.definitions.patch.StrategicMerge;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Applies a step's {@code pod} patch. */
final class Patches {
    static final KubernetesSerialization SERIALIZATION = new KubernetesSerialization();

    private Patches() {}

    static Pod apply(Pod pod, PodPatch patch) {
        Map<String, Object> merged;
        try {
            merged = StrategicMerge.apply(
                    SERIALIZATION.convertValue(pod, Map.class),
                    Map.of("metadata", patch.metadata(), "spec", convertNumbers("", patch.spec())));
        } catch (BadValue e) {
            throw new Refused(e.explained());
        }
        merged.putIfAbsent("metadata", Map.of());
        try {
            return SERIALIZATION.convertValue(merged, Pod.class);
        } catch (RuntimeException e) {
            throw new Refused("the step's pod patch does not fit a pod: " + Texts.reason(e));
        }
    }

    /**
     * Every value of a patch comes as text, and the pod's model converts most of them. This converts the two that it would
     * get wrong: it would read a file mode as decimal, and a port number as a port's name.
     */
    private static Object convertNumbers(Object key, Object value) {
        if (value instanceof Map<?, ?> map) {
            // The keys of these maps are users' labels, which may well be called "port" or "mode".
            if (key.equals("nodeSelector") || key.equals("matchLabels")) {
                return new LinkedHashMap<>(map);
            }
            Map<Object, Object> converted = new LinkedHashMap<>();
            map.forEach((field, each) -> converted.put(field, convertNumbers(field, each)));
            return converted;
        } else if (value instanceof List<?> list) {
            return list.stream().map(each -> convertNumbers(key, each)).toList();
        } else if (key.toString().matches("mode|defaultMode")
                && value.toString().matches("0o?[0-7]{1,4}")) {
            return Integer.parseInt(value.toString().replace("o", ""), 8);
        }
        return key.equals("port") && value.toString().matches("\\d{1,5}") ? Integer.valueOf(value.toString()) : value;
    }
}
