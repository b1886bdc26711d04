package dev.stoker.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.Json;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Space;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.kubernetes.pods.Labels;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.DoubleSupplier;
import org.junit.jupiter.api.Test;

/** One Spark job with 2 executors, by {@code spark-submit} in cluster mode and by Stoker. */
class SparkBench extends Bench {
    private static final String JOB =
            "from pyspark import SparkContext\nspark = SparkContext()\nassert spark.range(1000, numSlices=4).sum() == 499500\nspark.stop()\n";
    private static final Map<String, String> CONF =
            Map.of("spark.executor.instances", "2", "spark.scheduler.minRegisteredResourcesRatio", "1");

    private final List<Double> submissions = new ArrayList<>();
    private final List<Double> wholeRuns = new ArrayList<>();

    @Test
    void oneJob() {
        Path folder = Processes.folder("spark");
        String job = Processes.write(folder.resolve("job.py"), JOB);
        String file = Processes.write(
                folder.resolve("p.yaml"),
                "name: job\nsteps: {job: {spark: {main: job.py, version: 4.3.0, conf: " + Json.write(CONF) + "}}}");
        stack.stoker("setup", "-n", space.name, "--apply").ok();
        startSubmitter(job);
        Figures.print("warm-up: %.1f s and %.1f s", Figures.seconds(this::submit), stoker(file));
        submissions.clear();
        wholeRuns.clear();
        Map<String, DoubleSupplier> contenders = new LinkedHashMap<>();
        contenders.put("spark-submit", () -> Figures.seconds(this::submit));
        contenders.put("Stoker", () -> stoker(file));
        Figures.compare("one Spark job", contenders);
        Figures.print(
                "the worker's CPU time: median %.2f s until the driver is made, %.2f s for the whole run",
                Figures.percentile(submissions, 50), Figures.percentile(wholeRuns, 50));
    }

    private double stoker(String file) {
        CompletableFuture<Duration> submitted = Space.CLIENT
                .pods()
                .inNamespace(space.name)
                .withLabel(Labels.MANAGED_BY, "stoker")
                .informOnCondition(pods -> !pods.isEmpty())
                .thenApply(pods -> Costs.cpu(worker));
        Duration before = Costs.cpu(worker);
        double seconds = Figures.seconds(() -> finish(stack.startFile(space, file)));
        submissions.add(submitted.join().minus(before).toMillis() / 1000.0);
        wholeRuns.add(Costs.cpu(worker).minus(before).toMillis() / 1000.0);
        return seconds;
    }

    /** A pod that is there before the clock starts, in which spark-submit runs. */
    private void startSubmitter(String job) {
        String template = Processes.write(
                Path.of(job).resolveSibling("driver.yaml"),
                "---\n{apiVersion: v1, kind: Pod, spec: {volumes: [{name: job, configMap: {name: job}}], containers: [{name: driver, volumeMounts: [{name: job, mountPath: /job}]}]}}");
        stack.exec(
                        "kubectl",
                        "create",
                        "configmap",
                        "job",
                        "-n",
                        space.name,
                        "--from-file",
                        job,
                        "--from-file",
                        template)
                .ok();
        stack.exec(
                        "kubectl",
                        "create",
                        "rolebinding",
                        "edit",
                        "-n",
                        space.name,
                        "--clusterrole",
                        "edit",
                        "--serviceaccount",
                        space.name + ":default")
                .ok();
        space.apply(
                "{apiVersion: v1, kind: Pod, metadata: {name: submitter}, spec: {terminationGracePeriodSeconds: 1, volumes: [{name: job, configMap: {name: job}}],"
                        + " containers: [{name: main, image: 'apache/spark:4.3.0-python3', args: [sleep, 1d], volumeMounts: [{name: job, mountPath: /job}]}]}}");
        Processes.eventually(
                "the submitter", () -> Pods.isRunning(space.pod("submitter").orElseThrow()));
    }

    private void submit() {
        List<String> command = new ArrayList<>(List.of(
                "kubectl",
                "exec",
                "-n",
                space.name,
                "submitter",
                "--",
                "/opt/spark/bin/spark-submit",
                "--master",
                "k8s://https://kubernetes.default.svc",
                "--deploy-mode",
                "cluster"));
        Map<String, String> conf = new TreeMap<>(CONF);
        conf.putAll(Map.of(
                "spark.kubernetes.namespace",
                space.name,
                "spark.kubernetes.container.image",
                "apache/spark:4.3.0-python3",
                "spark.kubernetes.driver.podTemplateFile",
                "/job/driver.yaml"));
        conf.forEach((key, value) -> command.addAll(List.of("--conf", key + "=" + value)));
        command.add("local:///job/job.py");
        assertThat(stack.exec(command.toArray(String[]::new)).ok().err()).contains("exit code: 0");
    }
}
