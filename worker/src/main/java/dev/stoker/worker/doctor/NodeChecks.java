package dev.stoker.worker.doctor;

import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.definitions.run.ExecutorWorkspace;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.run.SparkSizing;
import dev.stoker.definitions.value.Cpu;
import dev.stoker.definitions.value.NodeSize;
import dev.stoker.definitions.value.Size;
import dev.stoker.runners.kubernetes.NodeSizes;
import dev.stoker.runners.kubernetes.api.Kinds;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Node;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/** Whether the nodes that the cluster has now suit Spark's pods and the worker's image. */
record NodeChecks(KubeApi api, String namespace) {
    private static final String ARCHITECTURE = "kubernetes.io/arch";

    Check sizes(String name) {
        List<NodeSize> nodes = new NodeSizes(api).untainted();
        if (nodes.isEmpty()) {
            return Check.warning(
                    name,
                    "no node takes pods without a toleration, so none was measured",
                    "give steps tolerations, unless an autoscaler adds nodes for them");
        }
        AttemptSpec job = new SampleSteps(namespace).spark();
        SparkSizing driver = job.sizing(Role.DRIVER);
        SparkSizing executor = job.sizing(Role.EXECUTOR);
        NodeSize pair = new NodeSize(
                new Cpu(driver.cpu().millis() + executor.cpu().millis()),
                new Size(driver.memory().bytes() + executor.memory().bytes()));
        long roomy = nodes.stream().filter(node -> holds(node, pair)).count();
        String found = roomy + " of " + nodes.size() + " nodes can hold a default driver and executor together ("
                + shown(pair) + ")";
        if (roomy == nodes.size()) {
            return new Rights(api, "kube-system").callerMay("list", "pods")
                    ? Check.ok(name, found)
                    : Check.unchecked(
                            name,
                            found
                                    + ", but their static pods were not counted, for want of the right to list pods in kube-system");
        }
        NodeSize smallest = nodes.stream()
                .filter(node -> !holds(node, pair))
                .min(Comparator.comparingLong(node -> node.cpu().millis()))
                .orElseThrow();
        return Check.warning(
                name,
                found + "; one has " + shown(smallest) + " for pods. Executors that mount a ReadWriteOnce workspace"
                        + " must fit on their driver's node",
                "choose larger nodes, or " + ExecutorWorkspace.REMEDY);
    }

    private static boolean holds(NodeSize node, NodeSize pods) {
        return node.cpu().millis() >= pods.cpu().millis() && node.memory().compareTo(pods.memory()) >= 0;
    }

    private static String shown(NodeSize size) {
        return size.cpu() + " CPU and " + Size.shown(size.memory().bytes());
    }

    Check architectures(String name) {
        Set<String> found = new TreeSet<>();
        Kinds.<Node>inPages(api, client -> client.nodes(), node -> {
            String label = node.getMetadata().getLabels().get(ARCHITECTURE);
            if (label != null) {
                found.add(label);
            }
        });
        if (found.isEmpty()) {
            return Check.unchecked(name, "no node has the label " + ARCHITECTURE, "run it again once there are nodes");
        } else if (found.size() > 1) {
            return Check.warning(
                    name,
                    "nodes are " + String.join(" and ", found) + ", and an image that is built for one ends on the"
                            + " other with 'exec format error'",
                    "use images for both, or set " + ARCHITECTURE
                            + " in worker.nodeSelector and in steps' nodeSelector");
        }
        String only = found.iterator().next();
        return only.equals("amd64")
                ? Check.ok(name, "nodes are amd64")
                : Check.warning(
                        name,
                        "nodes are " + only + ", and the worker's image is built for amd64 by default",
                        "build it with -Dimage.architecture=" + only
                                + " if you have not, and likewise your steps' images");
    }
}
