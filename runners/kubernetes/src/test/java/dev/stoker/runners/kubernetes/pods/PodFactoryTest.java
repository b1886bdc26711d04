package dev.stoker.runners.kubernetes.pods;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.fixtures.Specs;
import dev.stoker.runners.kubernetes.testing.TestPods;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodSecurityContext;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.Volume;
import io.fabric8.kubernetes.api.model.VolumeMount;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The fields that the golden pods of {@code PodsTest} do not have. */
class PodFactoryTest {
    private static Pod step(AttemptSpec spec) {
        return new PodFactory(TestPods.LABELS, spec, false).step();
    }

    private static SparkObjects spark(String fields) {
        return new SparkObjects(new PodFactory(TestPods.LABELS, Specs.of(fields), true), "of-driver");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ''           | false |     |      |
            ''           | true  | 185 | true | 185
            runAsUser: 7 | false | 7   | true | 185
            runAsUser: 0 | true  | 0   |      |
            """)
    void theUserDecidesTheSecurityContext(String field, boolean restricted, Long user, Boolean nonRoot, Long group) {
        AttemptSpec spec = Specs.of("{image: i, script: x, " + field + "}");

        PodSecurityContext context = new PodFactory(TestPods.LABELS, spec, restricted)
                .step()
                .getSpec()
                .getSecurityContext();

        assertThat(context.getRunAsUser()).isEqualTo(user);
        assertThat(context.getRunAsNonRoot()).isEqualTo(nonRoot);
        assertThat(context.getFsGroup()).isEqualTo(group);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ''                                                | true
            streaming: true                                   |
            annotations: {karpenter.sh/do-not-disrupt: false} | false
            """)
    void aPodThatWillEndIsKeptFromConsolidation(String field, String value) {
        Pod pod = step(Specs.of("{image: i, script: x, " + field + "}"));

        assertThat(pod.getMetadata().getAnnotations().get("karpenter.sh/do-not-disrupt"))
                .isEqualTo(value);
    }

    @Test
    void aStepsOwnFieldsReachItsPod() {
        PodSpec pod = step(Specs.of(
                        "{image: i, script: x, serviceAccount: jobs, volumes: [{emptyDir: 10Mi, mountPath: /e},"
                                + " {secret: s, mountPath: /s, readOnly: true}, {configMap: m, mountPath: /m}]}"))
                .getSpec();

        assertThat(pod.getServiceAccountName()).isEqualTo("jobs");
        assertThat(pod.getVolumes().get(0).getEmptyDir().getSizeLimit()).hasToString("10Mi");
        assertThat(pod.getVolumes().get(1).getSecret().getSecretName()).isEqualTo("s");
        assertThat(pod.getVolumes().get(2).getConfigMap().getName()).isEqualTo("m");
        assertThat(pod.getContainers().get(0).getVolumeMounts())
                .map(VolumeMount::getReadOnly)
                .containsExactly(null, true, null);
    }

    @Test
    void aPatchKeepsOctalModesAndPortNumbersButNotInLabels() {
        PodSpec pod = step(Specs.of("{image: i, script: x, pod: {spec: {nodeSelector: {mode: '0440'},"
                        + " volumes: [{name: v, secret: {secretName: s, defaultMode: '0440'}}],"
                        + " containers: [{name: main, readinessProbe: {tcpSocket: {port: 80}}}]}}}"))
                .getSpec();

        assertThat(pod.getNodeSelector()).containsEntry("mode", "0440");
        assertThat(pod.getVolumes().get(0).getSecret().getDefaultMode()).isEqualTo(0440);
        assertThat(pod.getContainers()
                        .get(0)
                        .getReadinessProbe()
                        .getTcpSocket()
                        .getPort()
                        .getIntVal())
                .isEqualTo(80);
    }

    @Test
    void aLargeFileGetsAnInitContainerThatWaitsForItsUpload() {
        AttemptSpec plain = Specs.of("{image: i, script: x, files: [data/big.csv]}");
        var file = new AttemptSpec.ShippedFile("data/big.csv", "0".repeat(64), true);
        AttemptSpec spec = new AttemptSpec(
                plain.ref(),
                plain.task(),
                Map.of(),
                Map.of(file.path(), file),
                "",
                null,
                List.of(),
                null,
                false,
                false,
                null,
                null,
                null);

        assertThat(step(spec).getSpec().getInitContainers()).singleElement().satisfies(init -> {
            assertThat(init.getImage()).isEqualTo("i");
            assertThat(init.getCommand()).endsWith(LargeFiles.inboxName(file), "big.csv", "data/");
            assertThat(init.getVolumeMounts())
                    .map(VolumeMount::getMountPath)
                    .containsExactly(Mounts.FILES, LargeFiles.INBOX);
        });
    }

    @Test
    void executorsHaveTheirOwnNodesDevicesAndGracePeriod() {
        SparkObjects spark = spark("{nodeSelector: {pool: all}, spark: {main: /a.jar, colocate: true,"
                + " executors: {gpu: 1, scratch: 1Gi, decommission: 45s, nodeSelector: {pool: big}}}}");
        PodSpec executor = spark.executor().getSpec();

        assertThat(spark.driver().getSpec().getNodeSelector()).containsEntry("pool", "all");
        assertThat(executor.getNodeSelector()).containsEntry("pool", "big");
        assertThat(executor.getTerminationGracePeriodSeconds()).isEqualTo(45);
        assertThat(executor.getContainers().get(0).getResources().getLimits()).containsKey("nvidia.com/gpu");
        assertThat(executor.getVolumes()).map(Volume::getName).contains("spark-local-dir-1");
        assertThat(executor.getAffinity().getPodAffinity().getPreferredDuringSchedulingIgnoredDuringExecution())
                .singleElement()
                .satisfies(near -> assertThat(
                                near.getPodAffinityTerm().getLabelSelector().getMatchLabels())
                        .containsEntry(Labels.ROLE, "driver"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {spark: {main: /a.jar}}                                                     | of-driver
            {serviceAccount: step, spark: {main: /a.jar}}                               | step
            {serviceAccount: step, spark: {main: /a.jar, executors: {serviceAccount: e}}} | e
            """)
    void executorsTakeTheMostSpecificAccount(String fields, String account) {
        assertThat(spark(fields).executor().getSpec().getServiceAccountName()).isEqualTo(account);
    }
}
