package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.stoker.definitions.run.Role;
import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.StartsSpark;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.workflows.api.RunStatus;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.Pod;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** SQL, modules and packaged projects, from one file on both runners. */
@StartsSpark
class SparkEntryPointsIT extends OnCluster {
    private RunStatus run(String file, String on) {
        return stack.stoker("run", file, "--json", "--on", on, "-n", space.withDriverRights().name)
                .ok()
                .status();
    }

    @ParameterizedTest
    @CsvSource({"kubernetes,3.5.10", "local,4.3.0"})
    void sqlTakesParametersAsValuesAndGivesOutputs(String on, String version) {
        String file = Jobs.python(version, """
                name: sql
                steps:
                  a:
                    outputs: [total, text, zone]
                    spark: {sql: my query.sql, settings: shared.conf, params: {text: "it's; --", least: 7}}
                """, "");
        Processes.write(Path.of(file).resolveSibling("shared.conf"), "spark.sql.session.timeZone Asia/Tokyo\n");
        Processes.write(
                Path.of(file).resolveSibling("my query.sql"),
                "create temporary view n as select * from range(10);\nselect sum(id) total, :text text, current_timezone() zone from n where id >= :least;");
        assertThat(step(run(file, on), "a").outputs())
                .containsOnly(entry("total", "24"), entry("text", "it's; --"), entry("zone", "Asia/Tokyo"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"kubernetes", "local"})
    void aPackagedModuleUsesItsLibraryInAUdf(String on) throws IOException {
        String file = Jobs.python("4.3.0", """
                name: packaged
                steps:
                  a:
                    nodeSelector: {kubernetes.io/os: linux}
                    spark:
                      module: jobs.shout
                      args: [word]
                      pyFiles: [dist/jobs.zip, dist/libs.zip]
                      colocate: true
                      driver: {tolerations: [{key: drivers, operator: Exists}]}
                      executors: {serviceAccount: default, scratch: 1Gi, tolerations: [{key: spot, operator: Exists}]}
                """, "");
        Path project = Path.of(file).getParent();
        Processes.write(project.resolve("main.py"), "");
        Processes.write(Files.createDirectory(project.resolve("jobs")).resolve("shout.py"), """
                import os, sys
                from pyspark.sql import SparkSession, functions
                def shout(word):
                    import loud
                    return loud.shout(word)
                spark = SparkSession.builder.getOrCreate()
                row = spark.range(1).select(functions.udf(shout, useArrow=False)(functions.lit(sys.argv[1]))).first()
                open(os.environ["STOKER_OUTPUT"], "w").write(f"said={row[0]}")
                """);
        Jobs.wheel(project);
        Processes.write(project.resolve("requirements.txt"), "--no-index\n./loud-1.0-py3-none-any.whl\n");
        stack.stoker("package", project.toString()).ok();
        byte[] first = Files.readAllBytes(project.resolve("dist/libs.zip"));
        stack.stoker("package", project.toString()).ok();
        assertThat(project.resolve("dist/libs.zip")).hasBinaryContent(first);

        Map<String, Pod> pods = space.record();
        assertThat(step(run(file, on), "a").outputs()).containsEntry("said", "WORD!");
        assertThat(pods.values()).hasSize(on.equals("local") ? 0 : 2).allSatisfy(pod -> {
            boolean driver = Labels.has(pod, Role.DRIVER);
            assertThat(pod.getSpec().getNodeSelector()).containsKey("kubernetes.io/os");
            assertThat(pod.getSpec().getTolerations())
                    .map(io.fabric8.kubernetes.api.model.Toleration::getKey)
                    .contains(driver ? "drivers" : "spot")
                    .doesNotContain(driver ? "spot" : "drivers");
            assertThat(pod.getSpec().getServiceAccountName()).isEqualTo(driver ? "stoker-driver" : "default");
            if (!driver) {
                assertThat(pod.getSpec()
                                .getAffinity()
                                .getPodAffinity()
                                .getPreferredDuringSchedulingIgnoredDuringExecution())
                        .hasSize(1);
                assertThat(pod.getSpec().getContainers().get(0).getEnv())
                        .contains(new EnvVar("SPARK_LOCAL_DIRS", "/stoker/scratch", null));
            }
        });
    }
}
