package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.e2e.rig.StartsSpark;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Other systems' jobs, imported and run on the cluster. Kedro and kfp are the real ones. */
class ImportIT extends OnCluster {
    private static final Path SOURCES = Path.of("src/test/imports").toAbsolutePath();
    private static final String PYTHON = System.getenv().getOrDefault("STOKER_E2E_PYTHON", "python3");
    private static final String IMAGE = System.getenv("STOKER_E2E_LIBRARIES_IMAGE");

    private final Path folder = Processes.folder("import");

    private String imported(Object source) {
        Map<String, String> env = new HashMap<>(stack.env);
        env.put("PYSPARK_PYTHON", PYTHON);
        String pipeline = folder.resolve("pipeline.yaml").toString();
        Stack.stoker(env, "import", source.toString(), "--output", pipeline).ok();
        return pipeline;
    }

    @Test
    @StartsSpark
    void aDataprocTemplateRunsAsItIs() {
        space.withDriverRights();
        Run run = stack.startFile(space, SOURCES.resolve("dataproc.yaml").toString(), "-p", "COUNT=100");
        run.ends(Phase.Succeeded);
        assertThat(run.log("sum", 1)).contains("the sum is 4950");
    }

    @Test
    @StartsSpark
    void aSparkApplication() {
        space.withDriverRights();
        stack.exec("kubectl", "create", "configmap", "jobs", "-n", space.name, "--from-file", SOURCES + "/total.py")
                .ok();
        Run run = stack.startFile(space, imported(SOURCES.resolve("application.yaml")));
        run.ends(Phase.Succeeded);
        assertThat(run.log("sum", 1)).contains("the sum is 45");
    }

    @Test
    void anArgoDiamondWithALoopOverAnOutput() {
        Run run = stack.startFile(space, imported(SOURCES.resolve("argo.yaml")));
        RunStatus status = run.ends(Phase.Succeeded);
        assertThat(step(status, "left[2]").outputs()).containsEntry("square", "9");
        assertThat(run.log("bottom", 1)).contains("squares [\"1\",\"4\",\"9\"] and 49");
    }

    @Test
    void aPipelineThatTheKfpSdkCompiled() {
        stack.exec(PYTHON, SOURCES.resolve("kubeflow.py").toString(), IMAGE, folder + "/compiled.yaml")
                .ok();
        Run run = stack.startFile(space, imported(folder.resolve("compiled.yaml")), "-p", "number=21");
        assertThat(step(run.ends(Phase.Succeeded), "read").outputs())
                .containsEntry("Output", "42 from a file that says 21");
    }

    @Test
    @StartsSpark
    void aKedroProjectGivesWhatKedroRunGives() throws IOException {
        Path project = folder.resolve("project");
        stack.exec("cp", "-r", SOURCES.resolve("kedro").toString(), project.toString())
                .ok();
        Path pipeline = Path.of(imported(project));
        stack.exec(
                        "env",
                        "-C",
                        project.toString(),
                        "KEDRO_DISABLE_TELEMETRY=1",
                        "SPARK_LOCAL_IP=127.0.0.1",
                        "PYSPARK_PYTHON=" + PYTHON,
                        "JAVA_TOOL_OPTIONS=" + Jobs.QUICK_START,
                        PYTHON,
                        "-m",
                        "kedro",
                        "run")
                .ok();
        String expected = Files.readString(project.resolve("data/report.csv")).strip();
        assertThat(expected).isEqualTo("country,amount\nde,10\nfr,8");

        // What its user would add: the image that the Dockerfile gives, sizes, and a step that takes the result.
        Processes.write(
                pipeline,
                Files.readString(pipeline)
                                .replace(
                                        "image: sales:latest",
                                        "image: " + IMAGE
                                                + "\n  spark: {driver: {memory: 512m, cpu: 100m}, executors: {count: 1, memory: 512m, cpu: 100m}}")
                                .replace(
                                        "    KEDRO_ARCHIVE:",
                                        "    JAVA_TOOL_OPTIONS: " + Jobs.QUICK_START + "\n    KEDRO_ARCHIVE:")
                        + "  show:\n    needs: [rank]\n    script: printf 'report<<END\\n%s\\nEND\\n' \"$(cat \"$STOKER_WORKSPACE/data/report.csv\")\" >> \"$STOKER_OUTPUT\"\n");
        RunStatus status =
                stack.startFile(space.withDriverRights(), pipeline.toString()).ends(Phase.Succeeded);
        assertThat(status.steps()).extracting(StepStatus::name).containsExactly("clean", "scale", "rank", "show");
        assertThat(step(status, "show").outputs()).containsEntry("report", expected);
    }
}
