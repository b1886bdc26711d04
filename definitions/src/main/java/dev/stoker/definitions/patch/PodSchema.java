package dev.stoker.definitions.patch;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * How the fields of a pod merge. A field's name is enough to tell, at any depth. The end-to-end suite compares these lists with the schema that the API server publishes.
 */
public final class PodSchema {
    private static final Map<String, String> MERGE_KEYS = Map.ofEntries(
            Map.entry("containers", "name"),
            Map.entry("env", "name"),
            Map.entry("ephemeralContainers", "name"),
            Map.entry("evictionResponders", "name"),
            Map.entry("hostAliases", "ip"),
            Map.entry("imagePullSecrets", "name"),
            Map.entry("initContainers", "name"),
            Map.entry("ownerReferences", "uid"),
            Map.entry("ports", "containerPort"),
            Map.entry("resourceClaims", "name"),
            Map.entry("schedulingGates", "name"),
            Map.entry("topologySpreadConstraints", "topologyKey"),
            Map.entry("volumeDevices", "devicePath"),
            Map.entry("volumeMounts", "mountPath"),
            Map.entry("volumes", "name"));

    private static final Set<String> HANDLERS = Set.of("exec", "httpGet", "tcpSocket", "grpc", "sleep");

    private PodSchema() {}

    /** The field that tells the entries of a list apart, if they are merged one by one. */
    public static @Nullable String mergeKey(String list) {
        return MERGE_KEYS.get(list);
    }

    /** Whether a patch adds to a list. Any other list is replaced. */
    public static boolean merges(String list) {
        return MERGE_KEYS.containsKey(list) || list.equals("finalizers");
    }

    /** The keys of a mapping under {@code field} of which a valid pod has only one. */
    static Predicate<String> alternatives(String field) {
        return switch (field) {
            case "env" -> List.of("value", "valueFrom")::contains;
            case "volumeMounts" -> List.of("subPath", "subPathExpr")::contains;
            case "volumes", "resourceClaims", "valueFrom" -> key -> !key.equals("name") && !key.startsWith("$");
            case "livenessProbe", "readinessProbe", "startupProbe", "postStart", "preStop" -> HANDLERS::contains;
            default -> key -> false;
        };
    }
}
