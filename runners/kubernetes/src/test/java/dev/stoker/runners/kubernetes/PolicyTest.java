package dev.stoker.runners.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.Refused;
import dev.stoker.definitions.value.Size;
import dev.stoker.runners.kubernetes.policy.Policy;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PolicyTest {
    private static final String RULES = """
        serviceAccounts: [default, team-*]
        registries: [docker.io/library/busybox, '*.example.com/data']
        maxCpu: 4
        maxMemory: 8Gi
        maxStorage: 10Gi
        maxGpus: 1
        resourceClaims: [network-*]
        maxExecutors: 5
        hostPaths: [/mnt/scratch]
        volumeTypes: [image, ephemeral, persistentVolumeClaim]
        """;

    @TempDir
    Path folder;

    private Policy policy(String text) throws IOException {
        return Policy.fromEnvironment(
                Map.of(
                        "STOKER_POLICY",
                        Files.writeString(folder.resolve("policy.yaml"), text).toString()),
                Policy.OPEN);
    }

    private static Pod pod(String spec, String container) {
        Pod pod = new KubernetesSerialization()
                .unmarshal(
                        "apiVersion: v1\nkind: Pod\nspec: {containers: [{" + Objects.toString(container, "") + "}], "
                                + Objects.toString(spec, "") + "}",
                        Pod.class);
        pod.getSpec().getContainers().forEach(main -> {
            main.setImage(Objects.toString(main.getImage(), "busybox:1.36"));
            if (main.getResources() == null) {
                main.setResources(new io.fabric8.kubernetes.api.model.ResourceRequirementsBuilder()
                        .addToLimits("memory", new Quantity("5Gi"))
                        .build());
            }
        });
        return pod;
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        serviceAccounts | serviceAccountName: admin |
        serviceAccounts | serviceAccount: admin |
        registries | | image: busybox-evil
        registries | | image: a.example.com/database/x
        registries | | image: evil.test/a.example.com/data/x
        registries | initContainers: [{image: alpine}] |
        registries | volumes: [{image: {reference: alpine}}] |
        maxCpu | | resources: {requests: {cpu: 4100m}}
        maxCpu | resources: {limits: {cpu: 5}} |
        maxMemory | | resources: {}
        maxMemory | initContainers: [{image: busybox, restartPolicy: Always, resources: {limits: {memory: 4Gi}}}] |
        maxStorage | volumes: [{ephemeral: {volumeClaimTemplate: {spec: {resources: {requests: {storage: 11Gi}}}}}}] |
        maxStorage | | resources: {limits: {ephemeral-storage: 1Ti}}
        maxGpus | | resources: {limits: {nvidia.com/gpu: 2}}
        maxGpus | | resources: {requests: {amd.com/gpu: 2}}
        maxGpus | | resources: {limits: {nvidia.com/A100: 1, gpu.intel.com/i915: 1}}
        maxGpus | | resources: {limits: {amd.com/cpx_nps4: 1, example.com/vGPU: 1}}
        maxGpus | | resources: {limits: {deviceclass.resource.kubernetes.io/large: 2}}
        maxGpus | initContainers: [{image: busybox, resources: {limits: {nvidia.com/gpu: 2}}}] |
        maxGpus | initContainers: [{image: busybox, restartPolicy: Always, resources: {limits: {nvidia.com/gpu: 1}}}, {image: busybox, resources: {limits: {nvidia.com/gpu: 1}}}] |
        maxGpus | resourceClaims: [{name: a, resourceClaimName: eight}] |
        maxGpus | resourceClaims: [{name: network-a, resourceClaimTemplateName: eight}] |
        hostPaths | volumes: [{hostPath: {path: /}}] |
        volumeTypes | volumes: [{name: store, nfs: {server: files, path: /}}] |
        registries | | image: 'a.example.com:5000/data/x'
        hostPaths | volumes: [{hostPath: {path: /mnt/scratch2}}] |
        hostPaths | volumes: [{hostPath: {path: /mnt/scratch/../..}}] |
        privileged | | securityContext: {privileged: true}
        privileged | | securityContext: {capabilities: {add: [SYS_ADMIN]}}
        privileged | | securityContext: {procMount: Unmasked}
        privileged | securityContext: {seccompProfile: {type: Unconfined}} |
        privileged | securityContext: {seLinuxOptions: {type: spc_t}} |
        hostNamespaces | hostNetwork: true |
        hostNamespaces | hostPID: true |
        hostNamespaces | hostIPC: true |
        hostNamespaces | | ports: [{containerPort: 1, hostPort: 80}]
        """)
    void aPodIsRefusedByTheRuleThatItBreaks(String rule, String spec, String container) throws IOException {
        Policy policy = policy(RULES);
        assertThatThrownBy(() -> policy.check(pod(spec, container)))
                .isInstanceOf(Refused.class)
                .hasMessageContaining("by the rule '" + rule + "'");
        Policy.OPEN.check(pod(spec, container));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        registries | spark.kubernetes.executor.container.image | alpine
        serviceAccounts | spark.kubernetes.authenticate.executor.serviceAccountName | admin
        hostPaths | spark.kubernetes.executor.volumes.hostPath.root.options.path | /
        maxStorage | spark.kubernetes.executor.volumes.persistentVolumeClaim.data.options.sizeLimit | 1Ti
        maxCpu | spark.kubernetes.executor.limit.cores | 64
        maxGpus | spark.executor.resource.gpu.amount | 8
        volumeTypes | spark.kubernetes.executor.volumes.nfs.store.options.server | files
        maxExecutors | spark.executor.instances | 6
        maxExecutors | spark.dynamicAllocation.maxExecutors | 6
        maxExecutors | spark.dynamicAllocation.enabled | TRUE
        """)
    void soIsASettingThatChangesExecutors(String rule, String key, String value) throws IOException {
        Policy policy = policy(RULES);
        assertThatThrownBy(() -> policy.checkExecutors(pod(null, null), Map.of(key, value), Size.ofMebibytes(1)))
                .hasMessageContaining("by the rule '" + rule + "'");
    }

    @Test
    void theGpusOfSettingsAndOfTheTemplateAddUp() throws IOException {
        Policy policy = policy(RULES);
        Pod template = pod(null, "resources: {limits: {nvidia.com/gpu: 1}}");
        BiConsumer<String, String> ask = (vendor, name) -> policy.checkExecutors(
                template,
                Map.of(
                        "spark.executor.resource." + name + ".vendor",
                        vendor,
                        "spark.executor.resource." + name + ".amount",
                        "1"),
                Size.ofMebibytes(1));
        ask.accept("nvidia.com", "gpu");
        ask.accept("example.com", "fpga");
        assertThatThrownBy(() -> ask.accept("amd.com", "gpu")).hasMessageContaining("asks for 2 GPUs");
        assertThatThrownBy(() -> ask.accept("gpu.intel.com", "i915")).hasMessageContaining("asks for 2 GPUs");
        assertThatThrownBy(() -> ask.accept("${env:VENDOR}", "i915")).hasMessageContaining("cannot check");
    }

    @Test
    void aListedClaimAndANetworkCardAreNotGpus() throws IOException {
        Pod pod = pod(
                "resourceClaims: [{name: a, resourceClaimTemplateName: network-fast}]",
                "resources: {limits: {memory: 1Gi, nvidia.com/gpu: 1, nvidia.com/hostdev: 4, nvidia.com/rdma_shared: 1}}");
        assertThat(policy(RULES).check(pod)).isSameAs(pod);
    }

    @Test
    void aSettingThatSparkWouldFillLaterIsRefused() throws IOException {
        Policy policy = policy(RULES);
        assertThatThrownBy(() -> policy.checkExecutors(
                        pod(null, null),
                        Map.of("spark.kubernetes.executor.volumes.hostPath.x.options.path", "/mnt/scratch/${env:UP}"),
                        Size.ofMebibytes(1)))
                .hasMessageContaining("cannot check");
    }

    @Test
    void whatIsWithinTheRulesPasses() throws IOException {
        Pod pod = pod(
                "serviceAccountName: team-a, volumes: [{hostPath: {path: /mnt/scratch/a}}], initContainers: [{image: 'eu.example.com/data/x:1', resources: {limits: {memory: 8Gi}}}]",
                "securityContext: {capabilities: {add: [NET_BIND_SERVICE]}}");
        assertThat(policy(RULES).check(pod)).isSameAs(pod);
    }

    @Test
    void aMistypedRuleStopsTheWorker() {
        assertThatThrownBy(() -> policy("registry: [a]")).hasMessageContaining("policy.yaml:1:1");
    }
}
