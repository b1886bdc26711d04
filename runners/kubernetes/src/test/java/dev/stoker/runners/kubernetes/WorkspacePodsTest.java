package dev.stoker.runners.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.model.Workspace;
import dev.stoker.definitions.value.Size;
import dev.stoker.fixtures.Specs;
import dev.stoker.runners.kubernetes.diagnosis.Diagnosis;
import dev.stoker.runners.kubernetes.diagnosis.Finding;
import dev.stoker.runners.kubernetes.diagnosis.PodSnapshot;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.runners.kubernetes.pods.PodFactory;
import dev.stoker.runners.kubernetes.pods.SparkObjects;
import dev.stoker.runners.kubernetes.testing.PodStatuses;
import dev.stoker.runners.kubernetes.testing.TestPods;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodStatusBuilder;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Which pods a workspace ties to one node, and what is said when that node does not take them. */
class WorkspacePodsTest {
    private static final String FULL_NODE = "1 Insufficient cpu, 2 node(s) didn't match pod affinity rules";

    private static SparkObjects spark(String accessMode, String executors) {
        AttemptSpec spec = Specs.of("{spark: {main: /a.jar, executors: {" + executors + "}}}").toBuilder()
                .workspace(new Workspace(Size.ofMebibytes(10), null, accessMode, Duration.ZERO))
                .build();
        return new SparkObjects(new PodFactory(TestPods.LABELS, spec, true), "driver");
    }

    private static boolean mounts(Pod pod) {
        return pod.getSpec().getVolumes().stream().anyMatch(volume -> volume.getPersistentVolumeClaim() != null);
    }

    private static Pod unscheduled(Pod pod, String said) {
        pod.setStatus(new PodStatusBuilder()
                .addNewCondition()
                .withType("PodScheduled")
                .withStatus("False")
                .withMessage(said)
                .endCondition()
                .build());
        return pod;
    }

    private static String failure(SparkObjects spark, Pod driver, Pod... executors) {
        Finding finding = Diagnosis.of(
                new PodSnapshot(spark.pods().spec(), driver, false, about -> List.of(), List.of(executors)));
        return ((Finding.Waiting) finding).timedOut().message();
    }

    private static String failureOfExecutors(SparkObjects spark, String said) {
        Pod driver = spark.driver();
        driver.setStatus(PodStatuses.running(Instant.EPOCH));
        return failure(spark, driver, unscheduled(spark.executor(), said));
    }

    @ParameterizedTest
    @CsvSource({
        "ReadWriteOnce, '', true, true",
        "ReadWriteOnce, 'workspace: false', false, false",
        "ReadWriteMany, '', true, false"
    })
    void onlyAnExecutorThatMountsItIsTied(String accessMode, String executors, boolean mounts, boolean tied) {
        SparkObjects spark = spark(accessMode, executors);
        Pod executor = spark.executor();

        assertThat(mounts(spark.driver())).isTrue();
        assertThat(mounts(executor)).isEqualTo(mounts);
        assertThat(executor.getSpec().getAffinity() != null).isEqualTo(tied);
        assertThat(executor.getMetadata().getLabels().containsKey(Labels.NO_WORKSPACE))
                .isEqualTo(!mounts);
        assertThat(failureOfExecutors(spark, "1 Insufficient cpu").contains("workspace"))
                .isEqualTo(tied);
    }

    @Test
    void anExecutorWithoutItDrawsNoPodToItsNode() {
        assertThat(spark("ReadWriteOnce", "")
                        .driver()
                        .getSpec()
                        .getAffinity()
                        .getPodAffinity()
                        .getRequiredDuringSchedulingIgnoredDuringExecution()
                        .get(0)
                        .getLabelSelector()
                        .getMatchExpressions())
                .map(rule -> rule.getKey() + " " + rule.getOperator())
                .containsExactly(Labels.NO_WORKSPACE + " DoesNotExist");
    }

    @Test
    void theFailureOfExecutorsNamesTheWorkspace() {
        assertThat(failureOfExecutors(spark("ReadWriteOnce", ""), FULL_NODE))
                .startsWith("the driver has no executor: the ReadWriteOnce workspace ties its executors")
                .contains(FULL_NODE, "ask for smaller executors", "spark.executors.workspace: false", "ReadWriteMany");
    }

    @Test
    void anotherPodBlamesItOnlyIfItKeptThePodFromANode() {
        SparkObjects spark = spark("ReadWriteOnce", "");

        assertThat(failure(spark, unscheduled(spark.driver(), FULL_NODE)))
                .startsWith("the ReadWriteOnce workspace ties its pod");
        assertThat(failure(spark, unscheduled(spark.driver(), "3 Insufficient cpu")))
                .startsWith("no node has room");
    }
}
