package dev.stoker.runners.kubernetes;

import com.google.common.primitives.Longs;
import io.fabric8.kubernetes.api.model.Affinity;
import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.NodeAffinity;
import io.fabric8.kubernetes.api.model.NodeSelectorRequirement;
import io.fabric8.kubernetes.api.model.NodeSelectorTerm;
import io.fabric8.kubernetes.api.model.PodSpec;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Whether a pod belongs on a node by its nodeName, nodeSelector and required node affinity. Taints are left out, since a
 * pod stays on a node that is given a NoSchedule taint later.
 */
final class NodeRules {
    private NodeRules() {}

    static boolean allow(PodSpec pod, Node node) {
        String name = pod.getNodeName();
        if (name != null && !name.isEmpty() && !name.equals(node.getMetadata().getName())) {
            return false;
        }
        boolean selected = node.getMetadata()
                .getLabels()
                .entrySet()
                .containsAll(pod.getNodeSelector().entrySet());
        return selected
                && Optional.ofNullable(pod.getAffinity())
                        .map(Affinity::getNodeAffinity)
                        .map(NodeAffinity::getRequiredDuringSchedulingIgnoredDuringExecution)
                        .map(required ->
                                required.getNodeSelectorTerms().stream().anyMatch(term -> matches(term, node)))
                        .orElse(true);
    }

    /** An empty term matches no node. */
    private static boolean matches(NodeSelectorTerm term, Node node) {
        return !(term.getMatchExpressions().isEmpty() && term.getMatchFields().isEmpty())
                && allHold(term.getMatchExpressions(), node.getMetadata().getLabels())
                && allHold(
                        term.getMatchFields(),
                        Map.of("metadata.name", node.getMetadata().getName()));
    }

    private static boolean allHold(List<NodeSelectorRequirement> rules, Map<String, String> values) {
        return rules.stream().allMatch(rule -> holds(rule, values.get(rule.getKey())));
    }

    /** An operator that is not known here holds, so that room is kept for the pod. */
    private static boolean holds(NodeSelectorRequirement rule, @Nullable String value) {
        return switch (rule.getOperator()) {
            case "In" -> value != null && rule.getValues().contains(value);
            case "NotIn" -> value == null || !rule.getValues().contains(value);
            case "Exists" -> value != null;
            case "DoesNotExist" -> value == null;
            case "Gt" -> compare(value, rule.getValues()) > 0;
            case "Lt" -> compare(value, rule.getValues()) < 0;
            default -> true;
        };
    }

    /** Zero also if either is not a number. */
    private static int compare(@Nullable String value, List<String> bounds) {
        Long number = value == null ? null : Longs.tryParse(value);
        Long bound = bounds.size() == 1 ? Longs.tryParse(bounds.get(0)) : null;
        return number == null || bound == null ? 0 : Long.compare(number, bound);
    }
}
