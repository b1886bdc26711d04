package dev.stoker.runners.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.Refused;
import dev.stoker.definitions.value.Cpu;
import dev.stoker.definitions.value.NodeSize;
import dev.stoker.definitions.value.Size;
import dev.stoker.fixtures.Specs;
import dev.stoker.runners.kubernetes.testing.MockCluster;
import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.NodeBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.TaintBuilder;
import io.fabric8.kubernetes.api.model.apps.DaemonSet;
import io.fabric8.kubernetes.api.model.apps.DaemonSetBuilder;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NodeSizesTest {
    @RegisterExtension
    final MockCluster cluster = new MockCluster();

    private final NodeSizes sizes = new NodeSizes(cluster.newApi());

    @Test
    void theSizeFitsEveryUsableNodeBesideItsDaemonSets() {
        cluster.create(node("many-cores", "16", "32Gi").build());
        cluster.create(node("much-memory", "8", "64Gi").build());
        cluster.create(node("cordoned", "1", "4Gi")
                .editSpec()
                .withUnschedulable(true)
                .endSpec()
                .build());
        cluster.create(tainted("control-plane"));
        createDaemonSet("everywhere", Map.of());
        createDaemonSet("elsewhere", Map.of("name", "gpu"));

        assertThat(sizes.matching(Map.of())).contains(new NodeSize(new Cpu(7_500), Size.parse("31Gi")));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {matchExpressions: [{key: name, operator: In, values: [a, "4"]}]}            | 7000
            {matchExpressions: [{key: name, operator: In, values: [gpu]}]}               | 8000
            {matchExpressions: [{key: pool, operator: NotIn, values: [gpu]}]}            | 7000
            {matchExpressions: [{key: gpu, operator: Exists}]}                           | 8000
            {matchExpressions: [{key: name, operator: DoesNotExist}]}                    | 8000
            {matchExpressions: [{key: name, operator: Gt, values: ["3"]}]}               | 7000
            {matchExpressions: [{key: name, operator: Lt, values: ["3"]}]}               | 8000
            {matchFields: [{key: metadata.name, operator: NotIn, values: ["4"]}]}        | 8000
            {}, {matchFields: [{key: metadata.name, operator: In, values: ["4"]}]}       | 7000
            {}                                                                           | 8000
            """)
    void aDaemonSetCountsWhereItsAffinityPutsIt(String terms, long millicores) {
        cluster.create(node("4", "8", "32Gi").build());
        createDaemonSet("containers: [" + asking("1") + "], affinity: {nodeAffinity:"
                + " {requiredDuringSchedulingIgnoredDuringExecution: {nodeSelectorTerms: [" + terms + "]}}}");

        assertThat(sizes.matching(Map.of())).map(NodeSize::cpu).contains(new Cpu(millicores));
    }

    @ParameterizedTest
    @CsvSource({"500m, 6000", "3, 4000"})
    void sidecarsAndTheLargestInitContainerCount(String init, long millicores) {
        cluster.create(node("n", "8", "32Gi").build());
        createDaemonSet("containers: [" + asking("1") + "], initContainers: ["
                + "{restartPolicy: Always, resources: {requests: {cpu: 1}}}, " + asking(init) + "]");

        assertThat(sizes.matching(Map.of())).map(NodeSize::cpu).contains(new Cpu(millicores));
    }

    @Test
    void aStaticPodCountsOnItsNodeIfItMayBeRead() {
        cluster.create(node("n", "8", "32Gi").build());
        createSystemPod("proxy", "n", "kubernetes.io/config.mirror");
        createSystemPod("elsewhere", "other", "kubernetes.io/config.mirror");
        createSystemPod("movable", "n", "other");

        assertThat(sizes.matching(Map.of())).map(NodeSize::cpu).contains(new Cpu(7_900));

        cluster.fail("GET", "/pods", 403, "pods is forbidden");
        assertThat(sizes.matching(Map.of())).map(NodeSize::cpu).contains(new Cpu(8_000));
    }

    private static String asking(String cpu) {
        return "{resources: {requests: {cpu: " + cpu + "}}}";
    }

    private void createSystemPod(String name, String node, String annotation) {
        String yaml =
                "metadata: {name: %s, namespace: kube-system, annotations: {%s: x}}\nspec: {nodeName: %s, containers: [%s]}"
                        .formatted(name, annotation, node, asking("100m"));
        cluster.create(new KubernetesSerialization().unmarshal(yaml, Pod.class));
    }

    @Test
    void aTaintedNodeCountsIfTheLabelsPickNoOther() {
        cluster.create(node("plain", "8", "32Gi").build());
        cluster.create(tainted("gpu"));

        assertThat(sizes.matching(Map.of("name", "gpu"))).contains(new NodeSize(new Cpu(2_000), Size.parse("8Gi")));
    }

    @Test
    void aWorkerThatMayNotListNodesSaysHowToGiveTheSize() {
        cluster.fail("GET", "/nodes", 403, "nodes is forbidden");

        assertThatThrownBy(() -> sizes.fill(Specs.of("{spark: {sql: select 1, executors: {perNode: 2}}}")))
                .isInstanceOf(Refused.class)
                .hasMessageContaining("give the size in spark.executors.node");
    }

    private static NodeBuilder node(String name, String cpu, String memory) {
        return new NodeBuilder()
                .withNewMetadata()
                .withName(name)
                .addToLabels("name", name)
                .endMetadata()
                .withNewSpec()
                .endSpec()
                .withNewStatus()
                .withAllocatable(resources(cpu, memory))
                .endStatus();
    }

    private static Node tainted(String name) {
        return node(name, "2", "8Gi")
                .editSpec()
                .addToTaints(new TaintBuilder().withEffect("NoSchedule").build())
                .endSpec()
                .build();
    }

    private void createDaemonSet(String podSpec) {
        cluster.create(new KubernetesSerialization()
                .unmarshal("metadata: {name: d}\nspec: {template: {spec: {" + podSpec + "}}}", DaemonSet.class));
    }

    private void createDaemonSet(String name, Map<String, String> nodeSelector) {
        cluster.create(new DaemonSetBuilder()
                .withNewMetadata()
                .withName(name)
                .endMetadata()
                .withNewSpec()
                .withNewTemplate()
                .withNewSpec()
                .withNodeSelector(nodeSelector)
                .addNewContainer()
                .withNewResources()
                .withRequests(resources("500m", "1Gi"))
                .endResources()
                .endContainer()
                .endSpec()
                .endTemplate()
                .endSpec()
                .build());
    }

    private static Map<String, Quantity> resources(String cpu, String memory) {
        return Map.of("cpu", new Quantity(cpu), "memory", new Quantity(memory));
    }
}
