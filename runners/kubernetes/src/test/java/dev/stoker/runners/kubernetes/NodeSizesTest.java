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
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.TaintBuilder;
import io.fabric8.kubernetes.api.model.apps.DaemonSetBuilder;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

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
