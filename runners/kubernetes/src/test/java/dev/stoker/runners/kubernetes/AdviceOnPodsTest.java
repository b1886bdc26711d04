package dev.stoker.runners.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.Json;
import dev.stoker.fixtures.Specs;
import dev.stoker.runners.kubernetes.diagnosis.Diagnosis;
import dev.stoker.runners.kubernetes.diagnosis.Finding;
import dev.stoker.runners.kubernetes.diagnosis.PodSnapshot;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a diagnosis says is wrong, and what it advises. */
class AdviceOnPodsTest {
    private static Pod pod(String spec, String status) {
        return new KubernetesSerialization()
                .unmarshal("metadata: {name: p}\nspec: {" + spec + "}\nstatus: {" + status + "}", Pod.class);
    }

    private static Pod unscheduled(String said) {
        return pod(
                "volumes: [{name: v, persistentVolumeClaim: {claimName: data}}]",
                "conditions: [{type: PodScheduled, status: 'False', message: " + Json.write(said) + "}]");
    }

    private static String message(String step, Pod pod, Pod... executors) {
        Finding finding =
                Diagnosis.of(new PodSnapshot(Specs.of(step), pod, false, about -> List.of(), List.of(executors)));
        return String.valueOf(
                (finding instanceof Finding.Failed failed ? failed.outcome() : ((Finding.Waiting) finding).timedOut())
                        .message());
    }

    /** The words are those of Kubernetes 1.37's scheduler. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            1 Insufficient cpu                                               | no node has room           | ask for less
            1 Too many pods                                                  | no node has room           | ask for less
            1 Insufficient memory, 2 node(s) had untolerated taint(s)        | no node has room           | ask for less, check tolerations
            pod has unbound immediate PersistentVolumeClaims                 | its pod waits for a volume | describe pvc -n jobs data
            1 node(s) didn't find available persistent volumes to bind       | its pod waits for a volume | describe pvc -n jobs data
            1 node(s) had no available volume zone                           | its pod waits for a volume | describe pvc -n jobs data
            persistentvolumeclaim "taint" is being deleted                   | its pod waits for a volume | describe pvc -n jobs data
            1 node(s) didn't match Pod's node affinity/selector              | no node matches            | check nodeSelector
            1 node(s) had untolerated taint {persistentvolume: true}         | no node accepts            | check tolerations
            1 node(s) were unschedulable                                     | no node takes pods         | uncordon or add a node
            1 node(s) didn't match pod anti-affinity rules                   | the pods on each node      | spread and host ports
            1 node(s) didn't have free ports for the requested pod ports     | the pods on each node      | spread and host ports
            1 cannot allocate all claims                                     | its pod waits for a device | check its resourceClaims
            Scheduling is blocked due to non-empty scheduling gates          | its pod is held            | lifts the gate
            1 node(s) didn't match Pod's required features                   | its pod cannot be          | what the scheduler names
            """)
    void onlyALackOfRoomIsCalledThat(String said, String start, String advice) {
        String message = message(
                "{script: x}",
                unscheduled("0/3 nodes are available: " + said + ". preemption: 0/3 nodes: 3 Insufficient cpu."));
        assertThat(message).startsWith(start).contains(said).endsWith(advice + ", or raise pendingTimeout");
        assertThat(message.contains("ask for less")).isEqualTo(start.equals("no node has room"));
    }

    @Test
    void aSchedulerThatIsNotThereIsNamed() {
        assertThat(message("{script: x}", pod("schedulerName: batch", "")))
                .startsWith("the scheduler 'batch' has not placed its pod");
    }

    @ParameterizedTest
    @CsvSource({"1 Insufficient cpu, ask for smaller executors", "1 node(s) had untolerated taint(s), check tolerations"
    })
    void executorsAreAdvisedOnAlike(String said, String advice) {
        Pod driver = pod("", "containerStatuses: [{name: main, state: {running: {}}}]");
        assertThat(message("{spark: {main: /a.jar}}", driver, unscheduled(said)))
                .endsWith("; " + advice + ", or raise spark.executors.timeout");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            resources: {memory: 64Mi}                                | ; set retry.memory or raise resources.memory
            resources: {memory: 64Mi}, retry: {memory: {max: 64Mi}}  | ; raise retry.memory.max or resources.memory
            image: i                                                 | , a default of the namespace such as a LimitRange's; set resources.memory
            retry: {memory: {max: 1Gi}}                              | , a default of the namespace such as a LimitRange's; set resources.memory, without which retry.memory has nothing to raise
            pod: {spec: {containers: [{name: main, resources: {limits: {memory: 64Mi}}}]}} | ; its pod patch sets that, so raise it there
            """)
    void aKillForMemoryNamesWhatSetTheLimit(String fields, String rest) {
        Pod killed = pod(
                "containers: [{name: main, resources: {limits: {memory: 64Mi}}}]",
                "containerStatuses: [{name: main, state: {terminated: {exitCode: 137, reason: OOMKilled}}}]");
        assertThat(message("{script: x, " + fields + "}", killed)).isEqualTo("killed at its 64Mi limit" + rest);
    }
}
