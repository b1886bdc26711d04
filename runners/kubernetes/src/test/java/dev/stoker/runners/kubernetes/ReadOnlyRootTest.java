package dev.stoker.runners.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.fixtures.Specs;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.runners.kubernetes.pods.PodFactory;
import dev.stoker.runners.kubernetes.pods.SparkObjects;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.Volume;
import io.fabric8.kubernetes.api.model.VolumeMount;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ReadOnlyRootTest {
    private static List<PodSpec> pods(String volumes) {
        String step = "{spark: {main: /a.jar}, volumes: [" + volumes + "], pod: {spec: {containers: "
                + "[{name: main, securityContext: {readOnlyRootFilesystem: true}}]}}}";
        SparkObjects spark = new SparkObjects(new PodFactory(new Labels("here"), Specs.of(step), true), "driver");
        return Stream.of(spark.driver(), spark.executor()).map(Pod::getSpec).toList();
    }

    @Test
    void driversAndExecutorsGetFoldersToWriteTo() {
        assertThat(pods("")).allSatisfy(pod -> {
            Container main = pod.getContainers().get(0);
            assertThat(main.getVolumeMounts()).map(VolumeMount::getMountPath).contains("/tmp", main.getWorkingDir());
            assertThat(pod.getInitContainers()).singleElement().satisfies(links -> {
                assertThat(links.getWorkingDir()).as("the image's own").isNull();
                assertThat(links.getSecurityContext()).isEqualTo(main.getSecurityContext());
            });
        });
    }

    @Test
    void theStepsOwnVolumesAreKept() {
        assertThat(pods("{emptyDir: 1Gi, mountPath: /tmp/}, {emptyDir: 1Gi, mountPath: /opt/spark/work-dir}"))
                .allSatisfy(pod -> {
                    assertThat(pod.getVolumes()).map(Volume::getName).doesNotContain("stoker-tmp", "stoker-work");
                    assertThat(pod.getContainers().get(0).getWorkingDir()).isNull();
                });
    }
}
