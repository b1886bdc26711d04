package dev.stoker.e2e.chart;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.run.Role;
import dev.stoker.e2e.rig.Helm;
import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Result;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.e2e.rig.StartsSpark;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.runners.local.ProcessTree;
import dev.stoker.workflows.api.RunStatus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The worker's image, installed by Helm with its own Temporal, and used from a machine that shares nothing with it. */
@StartsSpark
class ChartIT {
    private static final String IDLE =
            "name: idle\nsteps: {a: {image: 'busybox:1.36', script: 'trap exit TERM; sleep 1200 & wait'}}";

    @AutoClose
    final Space home = new Space(Map.of("pod-security.kubernetes.io/enforce", "restricted"));

    @AutoClose
    final Space other = new Space();

    private final String jobs = home.name + "-jobs";
    private final Map<String, String> env = new HashMap<>(System.getenv());

    private final String values = """
        jobNamespaces: [%s, %s]
        podSecurity: restricted
        image: {pullPolicy: Always}
        users: [{kind: ServiceAccount, name: default, namespace: %2$s, jobNamespaces: [%2$s]}]
        temporal: {trial: {enabled: true}}
        worker: {env: {JAVA_TOOL_OPTIONS: '-XX:TieredStopAtLevel=1'}}
        """.formatted(jobs, other.name);

    private Result stoker(String... args) {
        return Stack.stoker(env, args);
    }

    @Test
    void itRunsLoansThroughAnUpgradeAndShowsThemToTheirNamespaceAlone() throws IOException {
        Helm.loadWorkerImage();
        try (Helm helm = new Helm("stoker", "stoker", home.name)) {
            assertThat(helm.upgrade(values + "store: {sizes: 1Gi}").exits(1).err())
                    .contains("sizes");
            assertThat(helm.run("template", "charts/stoker", "--set", "temporal.trial.enabled=true,worker.env=null")
                            .ok()
                            .out())
                    .contains("STOKER_EPHEMERAL_STORAGE");
            helm.upgrade(values).ok();
            assertThat(helm.run("test", "stoker", "--logs").ok().out())
                    .contains("has all that a worker needs", "can be read")
                    .doesNotContain("fix: grant");

            onlyTheReleaseReachesItsTemporal();
            int port = Processes.freePort();
            env.putAll(Map.of(
                    "TEMPORAL_ADDRESS",
                    "127.0.0.1:" + port,
                    "TEMPORAL_CONFIG_FILE",
                    "/dev/null",
                    "HOME",
                    Processes.folder("laptop").toString()));
            try (ProcessTree temporal = home.forward("stoker-temporal-0", port, 7233)) {
                String idle = stoker(
                                "run", Processes.write(Processes.folder("idle").resolve("p.yaml"), IDLE), "--detach")
                        .ok()
                        .out()
                        .strip();
                String id = loansThroughAnUpgrade(helm);
                measure(idle);
                assertThat(Space.CLIENT.pods().inNamespace(jobs).list().getItems())
                        .isEmpty();
                lookBack(id);
                shipALargeFile();
                refuse();
                readAsAStranger(id);
            }
        } finally {
            Space.CLIENT.namespaces().withName(jobs).delete();
        }
    }

    private void onlyTheReleaseReachesItsTemporal() {
        Prober.start(other, "stranger", "{app.kubernetes.io/name: stoker, app.kubernetes.io/instance: stoker}")
                .isKeptFrom(home.pod("stoker-temporal-0").orElseThrow(), 7233);
    }

    private String loansThroughAnUpgrade(Helm helm) throws IOException {
        String id = stoker("run", Jobs.loans(), "-p", "rows=1000", "--detach")
                .ok()
                .out()
                .strip();
        Processes.eventually(
                "a driver",
                () -> Space.CLIENT.pods().inNamespace(jobs).list().getItems().stream()
                        .anyMatch(pod -> Labels.has(pod, Role.DRIVER) && Pods.isRunning(pod)));
        Supplier<List<String>> workers = () -> Space.CLIENT
                .pods()
                .inNamespace(home.name)
                .withLabel("app.kubernetes.io/component", "worker")
                .list()
                .getItems()
                .stream()
                .map(pod -> pod.getMetadata().getName())
                .toList();
        List<String> before = workers.get();
        helm.upgrade(values + "historyServer: {enabled: true}").ok();
        assertThat(workers.get()).doesNotContainAnyElementsOf(before);

        RunStatus run = stoker("status", id, "--watch", "--json").ok().status();
        assertThat(run.steps())
                .hasSize(4)
                .allMatch(step ->
                        step.phase() == Phase.Succeeded && step.attempts().size() == 1);
        return id;
    }

    /** A pod of loans may end before its first sample. This one lasts until the worker has had a whole sample's time to read one. */
    private void measure(String idle) {
        Set<String> samples = new HashSet<>();
        Processes.eventually("three samples", () -> {
            Space.CLIENT.top().pods().inNamespace(jobs).metrics().getItems().stream()
                    .filter(sample -> sample.getMetadata().getName().startsWith("idle-"))
                    .forEach(sample -> samples.add(sample.getTimestamp()));
            return samples.size() >= 3;
        });
        stoker("cancel", idle, "--wait").ok();
        assertThat(stoker("usage", idle, "--json")
                        .ok()
                        .json()
                        .at("/total/peakMemoryBytes")
                        .asLong())
                .isPositive();
    }

    private void lookBack(String id) {
        assertThat(stoker("logs", id, "check").ok().out()).containsPattern("check \\| total +1000 ");
        assertThat(stoker("usage", id, "--json").ok().json().at("/total/pods").asInt())
                .isGreaterThanOrEqualTo(4);
        assertThat(stoker("report", id, "-o", "-").ok().out()).contains("executor-2");
        // A forward ends if the port is not open yet.
        Processes.eventually("both finished applications", () -> {
            int port = Processes.freePort();
            try (ProcessTree history = home.forward("deployment/stoker", port, 18080)) {
                return new Stack.Serving(history, "http://127.0.0.1:" + port)
                                .get("/api/v1/applications?status=completed")
                                .size()
                        == 2;
            }
        });
    }

    private void shipALargeFile() throws IOException {
        Path folder = Processes.folder("large");
        Files.write(folder.resolve("large"), new byte[20 << 20]);
        env.put("STOKER_STORE", "kubernetes://" + jobs);
        String file = Processes.write(
                folder.resolve("p.yaml"),
                "name: large\nsteps: {a: {image: 'busybox:1.36', files: [large], script: 'wc -c < $STOKER_FILES/large'}}");
        assertThat(stoker("run", file).ok().out()).contains("a | " + (20 << 20));
        env.remove("STOKER_STORE");
    }

    private void refuse() {
        String file = Processes.write(
                Processes.folder("refused").resolve("p.yaml"),
                "name: p\nsteps: {a: {image: 'busybox:1.36', script: 'true'}}");
        assertThat(stoker("run", file, "--namespace", home.name, "--json").out())
                .contains("by the rule 'namespaces'");
        assertThat(Processes.run(
                                env,
                                List.of(
                                        "temporal",
                                        "workflow",
                                        "execute",
                                        "--type",
                                        "Pipeline",
                                        "--task-queue",
                                        "stoker",
                                        "--input",
                                        "{\"name\": \"p\", \"steps\": {\"a\": {\"script\": \"true\"}}}",
                                        "--input",
                                        "{\"on\": \"local\"}"))
                        .out())
                .contains("by the rule 'localSteps'");
    }

    /** A user of the other job namespace, who reaches the worker and Temporal too. */
    private void readAsAStranger(String id) {
        env.putAll(Kubectl.userOf(other));
        env.put("STOKER_STORE", "kubernetes://" + other.name);
        Result logs = Processes.run(env, List.of(Processes.STOKER, "logs", id)).exits(3);
        assertThat(logs.err()).contains("forbidden", jobs);
        assertThat(logs.out()).isEmpty();
        assertThat(Processes.run(env, List.of(Processes.STOKER, "usage", "--pipeline", "loans", "--json"))
                        .ok()
                        .json()
                        .get("runs")
                        .asInt())
                .isZero();
    }
}
