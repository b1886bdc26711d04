package dev.stoker.worker.inspect;

import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.definitions.expression.RunFacts;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.plan.Plan;
import dev.stoker.definitions.value.NodeSize;
import dev.stoker.runners.kubernetes.NodeSizes;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** Works out what a run would do. How executors fill a node depends on a node's size, which is given or measured. */
public record Planner(Loaded loaded, Map<String, Object> params, RunFacts facts) {
    public Plan forNode(Optional<NodeSize> size) {
        return plan(nodeSelector -> size);
    }

    /** Measures the cluster's nodes, once for each node selector in the pipeline. */
    public Plan forCluster(KubeContext cluster) {
        try (KubeApi api = new KubeApi(cluster.config())) {
            NodeSizes nodes = new NodeSizes(api);
            Map<Map<String, String>, Optional<NodeSize>> measured = new HashMap<>();
            return plan(nodeSelector -> measured.computeIfAbsent(nodeSelector, nodes::matching));
        }
    }

    private Plan plan(Plan.Nodes nodes) {
        return Plan.of(loaded.definition(), loaded.knownParams(params, facts), facts, nodes);
    }
}
