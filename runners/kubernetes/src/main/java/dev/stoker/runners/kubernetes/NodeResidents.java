package dev.stoker.runners.kubernetes;

import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.runners.kubernetes.api.Kinds;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.apps.DaemonSet;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/**
 * The pods that are always on a node, and so never leave their room to an executor.
 *
 * @param staticPods by node, those that its kubelet runs from files
 */
record NodeResidents(List<PodSpec> daemons, Map<String, List<PodSpec>> staticPods) {
    private static final String MIRROR = "kubernetes.io/config.mirror";

    static NodeResidents list(KubeApi api) {
        List<PodSpec> daemons = new ArrayList<>();
        Kinds.<DaemonSet>inPages(
                api,
                client -> client.apps().daemonSets().inAnyNamespace(),
                daemon -> daemons.add(daemon.getSpec().getTemplate().getSpec()));
        return new NodeResidents(daemons, listStaticPods(api));
    }

    /** Only kube-system is read, which spares the worker a list of every pod in the cluster, and the right to make one. */
    private static Map<String, List<PodSpec>> listStaticPods(KubeApi api) {
        Map<String, List<PodSpec>> byNode = new HashMap<>();
        try {
            Kinds.<Pod>inPages(api, client -> client.pods().inNamespace("kube-system"), pod -> {
                if (pod.getMetadata().getAnnotations().containsKey(MIRROR)) {
                    byNode.computeIfAbsent(pod.getSpec().getNodeName(), node -> new ArrayList<>())
                            .add(pod.getSpec());
                }
            });
        } catch (KubernetesClientException e) {
            if (e.getCode() != 403) {
                throw e;
            }
            LoggerFactory.getLogger(NodeResidents.class)
                    .warn("may not list the pods in kube-system, so nodes are measured as if they had no static pods");
        }
        return byNode;
    }

    /** What they request on this node, in cores or in bytes. */
    BigDecimal requested(Node node, String resource) {
        return Stream.concat(
                        daemons.stream().filter(pod -> NodeRules.allow(pod, node)),
                        staticPods.getOrDefault(node.getMetadata().getName(), List.of()).stream())
                .map(pod -> request(pod, resource))
                .reduce(BigDecimal.ZERO, BigDecimal::add);
    }

    /** As the scheduler counts it. Init containers run one at a time, each beside the earlier ones that stay as sidecars. */
    private static BigDecimal request(PodSpec pod, String resource) {
        BigDecimal sidecars = BigDecimal.ZERO;
        BigDecimal peak = BigDecimal.ZERO;
        for (Container init : pod.getInitContainers()) {
            BigDecimal whileItRuns = sidecars.add(Pods.request(init, resource).orElse(BigDecimal.ZERO));
            peak = peak.max(whileItRuns);
            if ("Always".equals(init.getRestartPolicy())) {
                sidecars = whileItRuns;
            }
        }
        BigDecimal running = pod.getContainers().stream()
                .map(container -> Pods.request(container, resource).orElse(BigDecimal.ZERO))
                .reduce(sidecars, BigDecimal::add);
        return Optional.ofNullable(pod.getResources())
                .map(ofPod -> ofPod.getRequests().get(resource))
                .map(Quantity::getNumericalAmount)
                .orElse(peak.max(running));
    }
}
