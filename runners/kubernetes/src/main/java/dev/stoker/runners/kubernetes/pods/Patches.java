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
                    Map.of("metadata", patch.metadata(), "spec", typed("", patch.spec())));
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

    /** Every value comes as text, and the pod's model converts most. These it would take for a name, or as decimal. */
    private static Object typed(Object key, Object value) {
        if (value instanceof Map<?, ?> map) {
            Map<Object, Object> typed = new LinkedHashMap<>();
            map.forEach((inner, each) -> typed.put(
                    inner, key.equals("nodeSelector") || key.equals("matchLabels") ? each : typed(inner, each)));
            return typed;
        } else if (value instanceof List<?> list) {
            return list.stream().map(each -> typed(key, each)).toList();
        } else if (key.toString().matches("mode|defaultMode")
                && value.toString().matches("0o?[0-7]{1,4}")) {
            return Integer.parseInt(value.toString().replace("o", ""), 8);
        }
        return key.equals("port") && value.toString().matches("\\d{1,5}") ? Integer.valueOf(value.toString()) : value;
    }
}
