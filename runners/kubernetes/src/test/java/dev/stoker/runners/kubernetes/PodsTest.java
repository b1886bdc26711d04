package dev.stoker.runners.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.fixtures.Specs;
import dev.stoker.runners.kubernetes.pods.DriverRole;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.runners.kubernetes.pods.PodFactory;
import dev.stoker.runners.kubernetes.pods.SparkObjects;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.HasMetadata;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Compares whole objects with the files in src/test/resources. -Dupdate writes those anew. */
class PodsTest {
    private static final String COMMON =
            "env: {A: 'a$$b $(HOME)', T: {secret: s, key: k}}, nodeSelector: {pool: p}, tolerations: [{key: spot, operator: Exists}], volumes: [{claim: c, mountPath: /a}, {claim: c, mountPath: /b, subPath: b}]";

    private static void assertGolden(String name, HasMetadata... objects) throws IOException {
        Path file = Path.of("src/test/resources", name);
        if (System.getProperty("update") != null) {
            Files.writeString(file, DriverRole.yaml(List.of(objects)));
        }
        assertThat(DriverRole.yaml(List.of(objects))).isEqualTo(Files.readString(file));
    }

    @Test
    void aContainerStep() throws IOException {
        AttemptSpec spec = Specs.of(
                "{image: i, script: echo $$, args: [''], resources: {cpu: 0.5, memory: 512m}, pod: {metadata: {labels: {stoker.dev/run: forged}}, spec: {restartPolicy: Always, containers: [{name: main, stdin: true}]}}, "
                        + COMMON + "}");
        assertGolden("step.yaml", new PodFactory(new Labels("here"), spec, false).step());
    }

    @Test
    void aSparkStep() throws IOException {
        AttemptSpec spec = Specs.of(
                "{spark: {main: ../my job.py, pyFiles: [/app/lib.zip, 's3a://b/x.zip'], driver: {memory: 2g}, executors: {min: 1, max: 4, cores: 2}}, "
                        + COMMON + "}");
        SparkObjects spark = new SparkObjects(new PodFactory(new Labels("here"), spec, true), "stoker-driver");
        assertGolden(
                "spark.yaml",
                spark.driver(),
                spark.executor(),
                spark.prerequisites().get(2));
    }
}
