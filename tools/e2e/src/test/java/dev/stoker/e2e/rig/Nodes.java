package dev.stoker.e2e.rig;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.fabric8.kubernetes.client.KubernetesClient;
import java.util.List;

/** The test cluster's three nodes, and the faults that can be staged on them. */
public final class Nodes {
    public static final List<String> ALL = List.of("node1", "node2", "node3");

    /** The node that tests may harm while others run. It is tainted, so that only their pods go there. */
    public static final String VICTIM = System.getProperty("victim", "node3");

    public static final String TAINT = "stoker.dev/victim";

    private static final String CLUSTER = System.getenv("STOKER_E2E_CLUSTER");

    private Nodes() {}

    private static boolean areThree(KubernetesClient client) {
        return CLUSTER != null
                && ALL.stream().allMatch(node -> client.nodes().withName(node).get() != null);
    }

    public static boolean areThree() {
        return areThree(Space.CLIENT);
    }

    public static void assumeThree() {
        assumeTrue(areThree(), "this needs the test cluster, with STOKER_CLUSTER_NODES=3");
    }

    static void reserveVictim(KubernetesClient client) {
        if (areThree(client)) {
            run("kubectl", "taint", "node", VICTIM, TAINT + ":NoSchedule", "--overwrite");
        }
    }

    /** A pod patch, for a pod that tolerates {@link #TAINT}. Its next attempt can still go elsewhere. */
    public static String preferVictim() {
        return "{spec: {affinity: {nodeAffinity: {preferredDuringSchedulingIgnoredDuringExecution: [{weight: 100, preference: "
                + "{matchExpressions: [{key: kubernetes.io/hostname, operator: In, values: [" + VICTIM + "]}]}}]}}}}";
    }

    /** The toleration that sets how long Kubernetes leaves a pod on a node that does not answer. */
    public static String unreachableFor(int seconds) {
        return "{key: node.kubernetes.io/unreachable, operator: Exists, effect: NoExecute, tolerationSeconds: "
                + seconds + "}";
    }

    public static void stop(String node) {
        run(CLUSTER, "stop-node", node);
    }

    public static void cutOff(String node) {
        run(CLUSTER, "cut-off", node);
    }

    public static void cordon(String node) {
        run("kubectl", "cordon", node);
    }

    /** Evicts the pods of Stoker's runs, and waits until they are gone. */
    public static void drain(String node) {
        run("kubectl", "drain", node, "--force", "--delete-emptydir-data", "--pod-selector", "stoker.dev/run");
    }

    /** Ends whichever fault the node has, and waits until it takes pods. */
    public static void restore(String node) {
        run(CLUSTER, "reconnect", node);
        run(CLUSTER, "start-node", node);
        run("kubectl", "uncordon", node);
        Processes.eventually(
                node + " to lose its taints",
                () -> Space.CLIENT.nodes().withName(node).get().getSpec().getTaints().stream()
                        .allMatch(taint -> taint.getKey().equals(TAINT)));
    }

    private static void run(String... command) {
        Processes.run(System.getenv(), List.of(command)).ok();
    }
}
