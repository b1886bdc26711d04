package dev.stoker.runners.kubernetes;

import dev.stoker.activities.Refused;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.plan.Plan;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.value.Cpu;
import dev.stoker.definitions.value.NodeSize;
import dev.stoker.definitions.value.Size;
import dev.stoker.runners.kubernetes.api.Kinds;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What the cluster's nodes have for executors: their allocatable CPU and memory, less what DaemonSets and static pods ask for. */
public record NodeSizes(KubeApi api) implements Plan.Nodes {
    /** The least CPU and the least memory among the nodes with these labels, so that the result fits on each of them. */
    @Override
    public Optional<NodeSize> matching(Map<String, String> labels) {
        List<Node> nodes = listNodes(labels);
        NodeResidents residents = NodeResidents.list(api);
        // Tainted nodes, such as the control plane's, count only if the labels pick no others.
        boolean allTainted = nodes.stream().allMatch(NodeSizes::isTainted);
        return nodes.stream()
                .filter(node -> allTainted || !isTainted(node))
                .filter(NodeSizes::isSchedulable)
                .map(node -> freeSize(node, residents))
                .filter(size -> size.cpu().millis() > 0 && size.memory().bytes() > 0)
                .reduce(NodeSizes::leastOfEach);
    }

    /** The size of each node that takes pods with no toleration. */
    public List<NodeSize> untainted() {
        NodeResidents residents = NodeResidents.list(api);
        return listNodes(Map.of()).stream()
                .filter(node -> !isTainted(node) && isSchedulable(node))
                .map(node -> freeSize(node, residents))
                .toList();
    }

    private List<Node> listNodes(Map<String, String> labels) {
        List<Node> nodes = new ArrayList<>();
        Kinds.<Node>inPages(api, client -> client.nodes().withLabels(labels), node -> {
            // These two fields take most of a node's memory, and a cluster can have thousands of nodes.
            node.getMetadata().setManagedFields(null);
            node.getStatus().setImages(List.of());
            nodes.add(node);
        });
        return nodes;
    }

    /** Adds the size of the executors' node to an attempt that sizes them by {@code perNode}. */
    AttemptSpec fill(AttemptSpec spec) {
        if (!spec.task().needsNode()) {
            return spec;
        }
        String advice = "; give the size in spark.executors.node";
        Map<String, String> labels = spec.task().executorNodes();
        try {
            NodeSize size = matching(labels)
                    .orElseThrow(() ->
                            new Refused("perNode needs a node to measure, and none has the labels " + labels + advice));
            AttemptSpec filled = spec.withTask(spec.task().onNode(size));
            // This throws if the executors do not fit on the node.
            filled.sizing(Role.EXECUTOR);
            return filled;
        } catch (BadValue e) {
            throw new Refused(e.explained());
        } catch (KubernetesClientException e) {
            if (e.getCode() == 403) {
                throw new Refused("perNode needs the worker to list nodes and DaemonSets, which it may not" + advice);
            }
            throw e;
        }
    }

    private static boolean isSchedulable(Node node) {
        return !Boolean.TRUE.equals(node.getSpec().getUnschedulable())
                && node.getStatus().getAllocatable().containsKey("memory");
    }

    private static NodeSize freeSize(Node node, NodeResidents residents) {
        long millicores = free(node, residents, "cpu").movePointRight(3).longValue();
        long mebibytes = free(node, residents, "memory").longValue() >> 20;
        return new NodeSize(new Cpu(millicores), Size.ofMebibytes(mebibytes));
    }

    private static NodeSize leastOfEach(NodeSize one, NodeSize other) {
        return new NodeSize(
                new Cpu(Math.min(one.cpu().millis(), other.cpu().millis())),
                new Size(Math.min(one.memory().bytes(), other.memory().bytes())));
    }

    private static boolean isTainted(Node node) {
        return node.getSpec().getTaints().stream().anyMatch(taint -> !"PreferNoSchedule".equals(taint.getEffect()));
    }

    private static BigDecimal free(Node node, NodeResidents residents, String resource) {
        return node.getStatus()
                .getAllocatable()
                .getOrDefault(resource, new Quantity("0"))
                .getNumericalAmount()
                .subtract(residents.requested(node, resource));
    }
}
