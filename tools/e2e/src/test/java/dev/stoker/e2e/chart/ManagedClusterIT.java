package dev.stoker.e2e.chart;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Role;
import dev.stoker.e2e.rig.Helm;
import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Result;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.e2e.rig.StartsSpark;
import dev.stoker.e2e.upgrade.Release;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.workflows.api.RunStatus;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.ResourceRequirements;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/**
 * The chart as a team would run it: two replicas, an S3 store and an outside Temporal behind mTLS, on a cluster with the
 * firewall, the assigned ids and the disk limits of managed ones. It begins as the last release, and is upgraded with a run open.
 */
@StartsSpark
class ManagedClusterIT {
    private static final String VALUES = """
            jobNamespaces: [%1$s]
            users: [{kind: ServiceAccount, name: default, namespace: %1$s}]
            worker:
              replicas: 2
              metrics: true
              resources: {requests: {cpu: 100m, memory: 128Mi}}
              env: {JAVA_TOOL_OPTIONS: '%2$s -XX:+UseSerialGC', AWS_EC2_METADATA_DISABLED: true}
            """;

    /** What private GKE and EKS admit from the control plane. */
    private static final String FIREWALL = """
            apiVersion: networking.k8s.io/v1
            kind: NetworkPolicy
            metadata: {name: firewall}
            spec: {podSelector: {}, policyTypes: [Ingress], ingress: [{ports: [{port: 443}, {port: 10250}]}]}
            """;

    private static final String OPEN_RUN = """
            name: open
            defaults: {image: 'busybox:1.36'}
            steps:
              first: {script: 'echo before the upgrade; echo word=kept > $STOKER_OUTPUT'}
              held: {needs: [first], script: 'httpd -p 4040; until [ -e /tmp/go ]; do sleep 1; done'}
              gate: {needs: [first], approval: {message: Go on}}
              last: {needs: [first, held, gate], env: {WORD: '${{ steps.first.outputs.word }}'}, script: 'echo $WORD after it'}
            """;

    @AutoClose
    final Space home = new Space();

    @AutoClose
    final Space jobs = new Space();

    @AutoClose
    final Space elsewhere = new Space();

    @AutoClose
    final OutsideServers servers = new OutsideServers();

    @AutoClose
    final AssignedIdsPolicy policy = new AssignedIdsPolicy(home, jobs);

    private final Map<String, String> env = new HashMap<>(System.getenv());

    @Test
    void theReleasedChartIsUpgradedWithARunOpenAndThenObeysTheClustersRules() throws IOException {
        Release release = Release.built();
        Helm.loadImage(release.image());
        Helm.loadWorkerImage();
        servers.start();
        env.putAll(servers.clientEnvironment());
        env.put("STOKER_STORE", "kubernetes://" + jobs.name);
        String values = servers.valuesFor(home) + VALUES.formatted(jobs.name, Jobs.QUICK_START);
        try (Helm helm = new Helm("stoker", "stoker", home.name)) {
            helm.upgrade(
                            release.chart(),
                            values + "image: {tag: " + Release.COMMIT + "}\nnetworkPolicy: {enabled: false}")
                    .ok();
            String id = release.stoker(env, "run", pipeline(OPEN_RUN), "--detach")
                    .ok()
                    .out()
                    .strip();
            Pod held = Processes.until(
                    "the held step",
                    () -> jobs.pods().stream()
                            .filter(pod -> Labels.attemptOf(pod).step().equals("held") && Pods.isRunning(pod))
                            .findAny());
            env.put("XDG_CACHE_HOME", Processes.folder("copies").toString());

            Prober stranger = Prober.start(elsewhere, "stranger", "{app.kubernetes.io/managed-by: stoker}");
            Prober neighbour = Prober.start(jobs, "neighbour", "{}");
            home.apply(FIREWALL);
            workers().forEach(worker -> stranger.isKeptFrom(worker, 8080));
            behindTheFirewall(id);

            Kubectl.run(home, "delete", "networkpolicy", "firewall").ok();
            policy.enforce();
            assertThat(stoker("doctor", "-n", jobs.name).out())
                    .containsPattern("warning +admission .*range.*\n.*assignedIds");
            helm.upgrade(values.replace("replicas: 2", "replicas: 2\n  port: 10250") + """
                            assignedIds: true
                            image: {pullPolicy: Always}
                            networkPolicy: {jobPeers: [{namespaceSelector: {}, podSelector: {matchLabels: {app: gateway}}}]}
                            """)
                    .ok();
            checkWorkers();
            checkNetworkPolicies(held, stranger, neighbour);
            finish(id, held);
            runUnderTheRules();
            assertThat(helm.run("test", "stoker", "--logs").ok().out())
                    .containsPattern("ok +admission")
                    .containsPattern("warning +disk limit .* plus their scratch")
                    .containsPattern("warning +node sizes +not checked")
                    .containsPattern("ok +store");
        }
    }

    /** An administrator gets round it by a port-forward, and one of the chart's users is told the cause. */
    private void behindTheFirewall(String id) throws IOException {
        assertThat(stoker("doctor", "-n", jobs.name).out()).containsPattern("warning +store .*port-forward");
        String large = pipeline(
                "name: large\nsteps: {a: {image: 'busybox:1.36', files: [large], script: 'wc -c < $STOKER_FILES/large'}}");
        Files.write(Path.of(large).resolveSibling("large"), new byte[2 << 20]);
        assertThat(stoker("run", large).ok().out()).contains("a | " + (2 << 20));
        assertThat(asUser("logs", id, "first").exits(3).err())
                .contains("proxy does not reach the worker's pod", "worker.port to 10250");
    }

    private void checkWorkers() {
        long nodes = Space.CLIENT.nodes().list().getItems().stream()
                .filter(node -> node.getSpec().getTaints().isEmpty()
                        && node.getStatus().getAllocatable().containsKey("memory"))
                .count();
        Processes.eventually("the old workers to stop", () -> workers().size() == 2);
        assertThat(workers())
                .allMatch(pod -> pod.getSpec().getSecurityContext().getRunAsUser() == AssignedIdsPolicy.FIRST);
        assertThat(workers().stream().map(pod -> pod.getSpec().getNodeName()).distinct())
                .hasSizeGreaterThanOrEqualTo((int) Math.min(2, nodes));
    }

    private void checkNetworkPolicies(Pod step, Prober stranger, Prober neighbour) {
        Prober.start(elsewhere, "gateway", "{app: gateway}").reaches(step, 4040);
        stranger.isKeptFrom(step, 4040);
        neighbour.isKeptFrom(step, 4040);
        Pod worker = workers().get(0);
        stranger.reaches(worker, 10250);
        stranger.reaches(worker, 9464);
        // So the chart's own policy now drops all that the firewall did, and the store must work behind it.
        stranger.isKeptFrom(worker, 8080);
    }

    private void finish(String id, Pod held) {
        // The pod may end before the command has answered.
        Kubectl.run(jobs, "exec", held.getMetadata().getName(), "--", "touch", "/tmp/go");
        stoker("approve", id, "gate").ok();
        RunStatus run = stoker("status", id, "--watch", "--json").ok().status();
        assertThat(run.steps()).hasSize(4).allMatch(step -> step.attempts().size() <= 1);
        assertThat(asUser("logs", id).ok().out()).contains("before the upgrade", "kept after it");
    }

    /** No node has the disk that the scratch space allows, so the executor runs only if it requests none of it. */
    private void runUnderTheRules() {
        jobs.apply("""
                apiVersion: v1
                kind: LimitRange
                metadata: {name: disk}
                spec: {limits: [{type: Container, default: {ephemeral-storage: 1Gi}, defaultRequest: {ephemeral-storage: 1Mi}}]}
                """);
        Map<String, Pod> pods = jobs.record();
        String file = Jobs.python("4.3.0", """
                name: ruled
                workspace: 10Mi
                steps:
                  write: {image: 'busybox:1.36', script: 'id -u > $STOKER_WORKSPACE/id'}
                  job: {needs: [write], spark: {main: job.py, executors: {scratch: 102399Gi}}}
                """, """
                import os
                from pyspark import SparkContext
                def read(path):
                    open("written-here", "w").close()
                    return open(path).read().strip() + "," + str(os.getuid())
                ids = SparkContext().parallelize([os.environ["STOKER_WORKSPACE"] + "/id"], 1).map(read).first()
                open(os.environ["STOKER_OUTPUT"], "w").write("ids=" + ids)
                """);
        RunStatus run = stoker("run", file, "--json").ok().status();
        assertThat(run.steps().get(1).outputs())
                .containsEntry("ids", AssignedIdsPolicy.FIRST + "," + AssignedIdsPolicy.FIRST);
        assertThat(pods.values())
                .filteredOn(pod -> Labels.has(pod, Role.EXECUTOR))
                .isNotEmpty()
                .allSatisfy(executor -> {
                    ResourceRequirements disk =
                            executor.getSpec().getContainers().get(0).getResources();
                    assertThat(disk.getLimits().get("ephemeral-storage")).isEqualByComparingTo(new Quantity("100Ti"));
                    assertThat(disk.getRequests().get("ephemeral-storage")).isEqualByComparingTo(new Quantity("1Mi"));
                });
    }

    private List<Pod> workers() {
        return Space.CLIENT
                .pods()
                .inNamespace(home.name)
                .withLabel("app.kubernetes.io/component", "worker")
                .list()
                .getItems();
    }

    private static String pipeline(String yaml) {
        return Processes.write(Processes.folder("pipeline").resolve("p.yaml"), yaml);
    }

    private Result stoker(String... args) {
        return Stack.stoker(env, args);
    }

    private Result asUser(String... args) {
        Map<String, String> own = new HashMap<>(env);
        own.putAll(Kubectl.userOf(jobs));
        return Stack.stoker(own, args);
    }
}
