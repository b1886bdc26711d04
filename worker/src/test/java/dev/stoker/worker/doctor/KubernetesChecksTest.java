package dev.stoker.worker.doctor;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.definitions.Json;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import io.fabric8.mockwebserver.MockWebServer;
import io.fabric8.mockwebserver.http.Dispatcher;
import io.fabric8.mockwebserver.http.MockResponse;
import io.fabric8.mockwebserver.http.RecordedRequest;
import java.io.IOException;
import java.net.InetAddress;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class KubernetesChecksTest {
    private static final MockWebServer SERVER = new MockWebServer();
    private static final String DEFAULT_CLASS =
            "metadata: {name: disks, annotations: {storageclass.kubernetes.io/is-default-class: 'true'}}, provisioner: ebs.csi.aws.com";

    private static KubeApi api;

    /** By the last part of their path. A list that is not here is empty. */
    private final Map<String, String> objects = new ConcurrentHashMap<>();

    private final Map<String, String> env = new HashMap<>();
    private volatile String forbidden = "nothing";
    private volatile Predicate<JsonNode> admits = pod -> true;

    @BeforeAll
    static void start() {
        SERVER.start(InetAddress.getLoopbackAddress(), 0);
        api = KubeApi.withoutBackoff(config());
    }

    @AfterAll
    static void stop() throws IOException {
        api.close();
        SERVER.close();
    }

    @BeforeEach
    void serve() {
        objects.put("version", "{gitVersion: v1.30.0, buildDate: '2024-04-17T00:00:00Z'}");
        objects.put("readyz", "{}");
        objects.put("jobs", "{metadata: {name: jobs}}");
        SERVER.setDispatcher(new Dispatcher() {
            @Override
            public MockResponse dispatch(RecordedRequest request) {
                return answer(request);
            }
        });
    }

    private MockResponse answer(RecordedRequest request) {
        String last = request.getPath().replaceAll("\\?.*", "").replaceAll(".*/(?=.)", "");
        if (last.endsWith("accessreviews")) {
            String review = request.getUtf8Body();
            boolean allowed = !review.matches(".*\"(" + forbidden + ")\".*");
            return new MockResponse()
                    .setResponseCode(200)
                    .setBody("{\"status\": {\"allowed\": " + allowed + "}, " + review.substring(1));
        } else if (last.matches(forbidden)) {
            return json(403, "{kind: Status, apiVersion: v1, code: 403, message: " + last + " is forbidden}");
        } else if (request.getMethod().equals("POST") && !objects.containsKey("jobs")) {
            return json(404, "{kind: Status, apiVersion: v1, code: 404, message: 'namespaces \"jobs\" not found'}");
        } else if (request.getMethod().equals("POST")) {
            assertThat(request.getPath()).contains("dryRun=All");
            String pod = request.getUtf8Body();
            return admits.test(Json.read(pod, JsonNode.class))
                    ? new MockResponse().setResponseCode(201).setBody(pod)
                    : json(422, "{kind: Status, apiVersion: v1, code: 422, message: the rule says no}");
        } else if (objects.containsKey(last) || last.endsWith("s")) {
            return json(200, objects.getOrDefault(last, "{metadata: {}, items: []}"));
        }
        return new MockResponse().setResponseCode(404);
    }

    private static MockResponse json(int code, String yaml) {
        KubernetesSerialization serialization = new KubernetesSerialization();
        return new MockResponse()
                .setResponseCode(code)
                .setBody(serialization.asJson(serialization.unmarshal("---\n" + yaml, Map.class)));
    }

    private void list(String kind, String... items) {
        objects.put(kind, "{metadata: {}, items: [" + String.join(", ", items) + "]}");
    }

    private static String node(String name, String architecture, String cpu) {
        return "{metadata: {name: %s, labels: {kubernetes.io/arch: %s}}, spec: {}, status: {allocatable: {cpu: '%s', memory: 8Gi}}}"
                .formatted(name, architecture, cpu);
    }

    private static Config config() {
        Config config = Config.empty();
        config.setMasterUrl("http://127.0.0.1:" + SERVER.getPort());
        return config;
    }

    /** Its state, its detail and its fix. */
    private String check(String name) {
        Check found = KubernetesChecks.checkIfAllowed(
                name, new KubernetesChecks(api, "jobs").byName(env).get(name));
        return found.state() + ": " + found.detail() + "; " + found.fix();
    }

    @Test
    void itNamesTheRightsThatAWorkerLacks() {
        forbidden = "exec";
        assertThat(check("worker rights")).startsWith("failed: this user may not create pods/exec, get pods/exec");
    }

    @Test
    void whatMayNotBeLookedAtDoesNotPass() {
        objects.put("auto.gke.io", "{name: auto.gke.io}");
        forbidden = "nodes|daemonsets|storageclasses|limitranges|pods|karpenter.sh";
        assertThat(KubernetesChecks.of(Optional.of(new KubeContext(config(), "jobs")), env))
                .filteredOn(check -> check.detail().startsWith("not checked: "))
                .allMatch(check -> check.state() == Check.State.warning)
                .map(Check::name)
                .containsExactly(
                        "admission",
                        "disk limit",
                        "storage class",
                        "node sizes",
                        "architecture",
                        "karpenter",
                        "autopilot",
                        "network");
    }

    @Test
    void aRefusalNamesThePodAndTheSettingThatMendsIt() {
        assertThat(check("admission")).startsWith("ok");
        admits = pod -> !pod.at("/spec/securityContext").has("fsGroup");
        assertThat(check("admission")).startsWith("warning: a container step").contains("says no", "assignedIds");
        objects.put("stoker-store", "{data: {STOKER_ASSIGNED_IDS: dHJ1ZQ==}}");
        assertThat(check("admission")).startsWith("ok");
        admits = pod -> !pod.at("/metadata/name").asText().endsWith("-exec");
        assertThat(check("admission")).startsWith("warning: an executor").doesNotContain("assignedIds");
    }

    @Test
    void aPodWithHelpersIsTriedWithTheWorkersImage() {
        admits = pod -> !pod.toString().contains("eclipse-temurin");
        assertThat(check("admission"))
                .startsWith("warning: a step that has artifacts")
                .contains("STOKER_HELPER_IMAGE");
        env.put("STOKER_HELPER_IMAGE", "registry.example/java");
        assertThat(check("admission")).startsWith("ok");
    }

    @Test
    void aMissingNamespaceIsNotTakenForARule() {
        objects.remove("jobs");
        assertThat(check("admission"))
                .startsWith("warning: not checked: there is no namespace 'jobs'")
                .doesNotContain("rule");
    }

    @Test
    void aWrongSettingFailsByItsName() {
        env.put("STOKER_EPHEMERAL_STORAGE", "much");
        assertThat(check("disk limit")).startsWith("failed").contains("STOKER_EPHEMERAL_STORAGE");
    }

    @Test
    void aDefaultDiskLimitIsReportedWithWhetherItIsRaised() {
        assertThat(check("disk limit")).startsWith("ok");
        list("limitranges", "{spec: {limits: [{type: Container, default: {ephemeral-storage: 1Gi}}]}}");
        assertThat(check("disk limit")).startsWith("warning").contains("evicted at 1", "plus their scratch");
        list("resourcequotas", "{spec: {hard: {limits.ephemeral-storage: 9Gi}}}");
        assertThat(check("disk limit")).contains("does not raise that, since a quota");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            limit   | max                  | 1Gi | allows no more
            limit   | max                  | 2Gi | plus their scratch
            limit   | maxLimitRequestRatio | 1   | allows no more
            request | maxLimitRequestRatio | 1   | plus their scratch
            request | max                  | 1Gi | allows no more
            """)
    void aDefaultDiskLimitAtItsMaximumIsNotSaidToBeRaised(String raised, String field, String most, String expected) {
        env.put("STOKER_EPHEMERAL_STORAGE", raised);
        list(
                "limitranges",
                "{spec: {limits: [{type: Container, default: {ephemeral-storage: 1Gi}, %s: {ephemeral-storage: %s}}]}}"
                        .formatted(field, most));
        assertThat(check("disk limit")).contains(expected);
    }

    @Test
    void theDefaultStorageClassMustExistAndBindLate() {
        assertThat(check("storage class")).startsWith("warning: there is no default");
        list("storageclasses", "{" + DEFAULT_CLASS + ", volumeBindingMode: Immediate}");
        assertThat(check("storage class")).startsWith("warning").contains("binds at once");
        String late = "{" + DEFAULT_CLASS + ", volumeBindingMode: WaitForFirstConsumer}";
        list("storageclasses", late);
        assertThat(check("storage class")).startsWith("ok").contains("no class is known to give ReadWriteMany");
        list("storageclasses", late, "{metadata: {name: files}, provisioner: efs.csi.aws.com}");
        assertThat(check("storage class")).contains("for ReadWriteMany there is files");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            amd64 | amd64 | 4     | node sizes   | ok: 2 of 2 nodes
            amd64 | amd64 | 1930m | node sizes   | warning: 1 of 2 nodes
            amd64 | amd64 | 4     | architecture | ok
            amd64 | arm64 | 4     | architecture | warning: nodes are amd64 and arm64
            arm64 | arm64 | 4     | architecture | warning: nodes are arm64,
            """)
    void nodesAreMeasured(String first, String second, String cpu, String name, String expected) {
        list("nodes", node("a", first, "4"), node("b", second, cpu));
        assertThat(check(name)).startsWith(expected);
    }

    @Test
    void nodesWhoseStaticPodsAreUnknownDoNotPass() {
        list("nodes", node("a", "amd64", "4"));
        forbidden = "pods";
        assertThat(check("node sizes")).startsWith("warning: not checked").contains("static pods");
    }

    @Test
    void karpenterAndAutopilotAreFound() {
        assertThat(check("karpenter")).startsWith("ok");
        objects.put("karpenter.sh", "{name: karpenter.sh}");
        objects.put("auto.gke.io", "{name: auto.gke.io}");
        list("nodes", node("gke-pool-1", "amd64", "4"));
        assertThat(check("karpenter")).startsWith("warning");
        assertThat(check("autopilot")).startsWith("ok: this is not");
        list("nodes", node("gk3-pool-1", "amd64", "4"));
        assertThat(check("autopilot")).startsWith("warning").contains("worker.ephemeralStorage");
        env.put("STOKER_EPHEMERAL_STORAGE", "request");
        assertThat(check("autopilot")).startsWith("ok: GKE Autopilot");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            aws-node | 0 | warning: Amazon
            aws-node | 3 | ok: calico-node
            flannel  | 0 | warning: no DaemonSet
            """)
    void theNetworkIsJudgedByItsDaemonSets(String plugin, int calicoPods, String expected) {
        String daemon = "{metadata: {name: %s}, spec: {template: {spec: {}}}, status: {numberReady: %d}}";
        list("daemonsets", daemon.formatted(plugin, 3), daemon.formatted("calico-node", calicoPods));
        assertThat(check("network")).startsWith(expected);
    }
}
