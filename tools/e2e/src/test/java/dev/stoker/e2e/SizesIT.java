package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.value.Size;
import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.StartsSpark;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.ResourceRequirements;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Pods' sizes against the plan's, and against those that Spark's own cluster mode gives. No executor is ever scheduled. */
@StartsSpark
class SizesIT extends OnCluster {
    private static final Map<String, String> CONF = Map.of(
            "spark.driver.memory", "2g",
            "spark.executor.memory", "5g",
            "spark.executor.instances", "1",
            "spark.executor.pyspark.memory", "300m",
            "spark.memory.offHeap.enabled", "true",
            "spark.memory.offHeap.size", "100m",
            "spark.kubernetes.executor.node.selector.absent", "true",
            "spark.ui.enabled", "false");

    private static String size(Pod pod) {
        ResourceRequirements resources = pod.getSpec().getContainers().get(0).getResources();
        assertThat(resources.getRequests().get("memory"))
                .isEqualTo(resources.getLimits().get("memory"));
        return resources.getRequests().get("cpu") + " CPU, "
                + resources.getLimits().get("memory");
    }

    private static String size(Map<String, Pod> pods, String name) {
        return size(Processes.until(
                "a pod named " + name,
                () -> pods.values().stream()
                        .filter(pod -> pod.getMetadata().getName().matches(name)
                                && pod.getMetadata().getName().contains("-exec-") == name.contains("-exec-"))
                        .findFirst()));
    }

    @ParameterizedTest
    @CsvSource({"3.5.10,job.py", "4.3.0,job.jar"})
    void theyAreTheSame(String version, String main) throws IOException {
        String image = "apache/spark:" + version + "-python3";
        String jar = Jobs.java(version, "", """
                Class.forName("org.apache.spark.SparkContext").getConstructor().newInstance();
                Thread.sleep(600_000);
                """);
        Path folder = Path.of(jar).getParent();
        Processes.write(folder.resolve("job.py"), "import pyspark\npyspark.SparkContext().range(1).count()");
        Processes.write(
                folder.resolve("driver.yaml"),
                "---\n{apiVersion: v1, kind: Pod, spec: {volumes: [{name: jobs, configMap: {name: jobs}}], containers: [{name: driver, volumeMounts: [{name: jobs, mountPath: /jobs}]}]}}");
        stack.exec(
                        "kubectl",
                        "create",
                        "configmap",
                        "jobs",
                        "-n",
                        space.name,
                        "--from-file",
                        folder + "/job.py",
                        "--from-file",
                        folder + "/job.jar")
                .ok();
        stack.exec(
                        "kubectl",
                        "create",
                        "role",
                        "all",
                        "-n",
                        space.name,
                        "--verb",
                        "*",
                        "--resource",
                        "pods,services,configmaps,persistentvolumeclaims,networkpolicies")
                .ok();
        stack.exec(
                        "kubectl",
                        "create",
                        "rolebinding",
                        "all",
                        "-n",
                        space.name,
                        "--role",
                        "all",
                        "--serviceaccount",
                        space.name + ":default")
                .ok();
        Map<String, Pod> pods = space.record();
        String name = main.replace('.', '-');
        List<String> submit = new ArrayList<>(List.of(
                "/opt/spark/bin/spark-submit",
                "--master",
                "k8s://https://kubernetes.default.svc",
                "--deploy-mode",
                "cluster",
                "--name",
                "theirs-" + name));
        Map<String, String> conf = new TreeMap<>(CONF);
        conf.putAll(Map.of(
                "spark.kubernetes.namespace",
                space.name,
                "spark.kubernetes.container.image",
                image,
                "spark.kubernetes.submission.waitAppCompletion",
                "false",
                "spark.kubernetes.driver.podTemplateFile",
                "/stoker/files/driver.yaml",
                "spark.kubernetes.driverEnv.JAVA_TOOL_OPTIONS",
                Jobs.QUICK_START));
        conf.forEach((key, value) -> submit.addAll(List.of("--conf", key + "=" + value)));
        submit.addAll(
                main.endsWith("jar")
                        ? List.of("--class", "Job", "local:///jobs/" + main)
                        : List.of("local:///jobs/" + main));
        String file = Processes.write(folder.resolve(name + ".yaml"), """
                    name: ours-%s
                    defaults: {image: '%s', runAsUser: 185, env: {JAVA_TOOL_OPTIONS: %s}}
                    steps:
                      job: {spark: {main: %s, conf: %s}}
                      submit: {files: driver.yaml, command: %s}
                    """.formatted(
                        name,
                        image,
                        Jobs.QUICK_START,
                        main + (main.endsWith("jar") ? ", class: Job" : ""),
                        Json.write(CONF),
                        Json.write(submit)));
        Run run = stack.startFile(space, file);
        List<String> ours = List.of(size(pods, "ours-" + name + "-job.*-1"), size(pods, "ours-" + name + ".*-exec-1"));
        assertThat(List.of(size(pods, "theirs-" + name + ".*-driver"), size(pods, "theirs-" + name + ".*-exec-1")))
                .isEqualTo(ours);
        assertThat(ours)
                .isEqualTo(
                        name.endsWith("py")
                                ? List.of("1 CPU, 2867Mi", "1 CPU, 7568Mi")
                                : List.of("1 CPU, 2432Mi", "1 CPU, 5732Mi"));
        assertThat(stack.stoker("plan", file).ok().out())
                .contains("1 driver pod: " + ours.get(0), "1 executor pod: " + ours.get(1));
        stack.stoker("cancel", run.id(), "--wait").ok();
    }

    @Test
    void perNodeMeasuresTheClusterLessItsDaemonSets() throws IOException {
        String file = Jobs.java(
                "4.3.0",
                "name: shares\nsteps: {job: {spark: {main: job.jar, class: Job, executors: {perNode: 2}}}}",
                "System.out.println(System.getProperty(\"spark.executor.memory\"));");
        Map<String, Quantity> node =
                Space.CLIENT.nodes().withName(space.anyNode()).get().getStatus().getAllocatable();
        // Its pod never starts, since nothing serves that scheduler.
        space.apply(
                "{apiVersion: apps/v1, kind: DaemonSet, metadata: {name: agent}, spec: {selector: {matchLabels: {a: b}}, template: {metadata: {labels: {a: b}},"
                        + " spec: {schedulerName: none, containers: [{name: a, image: 'busybox:1.36', resources: {requests: {memory: 1Gi}}}]}}}}");
        JsonNode executors = stack.stoker("plan", file, "--json", "-n", space.name)
                .ok()
                .json()
                .at("/steps/0/pods/1");
        long free = (node.get("memory").getNumericalAmount().longValue() >> 20) - 1024;
        assertThat(Size.parse(executors.get("memory").asText()).mebibytes()).isBetween(free / 2 - 300, free / 2);
        Run run = stack.startFile(space.withDriverRights(), file);
        run.ends(Phase.Succeeded);
        assertThat(run.log("job", 1))
                .contains(
                        Size.parse(executors.get("sum").asText().split(" ")[0]).spark());
    }
}
