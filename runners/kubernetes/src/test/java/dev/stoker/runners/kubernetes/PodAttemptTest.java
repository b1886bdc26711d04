package dev.stoker.runners.kubernetes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.fixtures.OutputSpecs;
import dev.stoker.fixtures.Specs;
import dev.stoker.runners.kit.RecordingObserver;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodBuilder;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Against an API server with no nodes, whose one pod has succeeded by the time that it is made. */
class PodAttemptTest {
    private static final String TIME = "2026-01-31T09:00:00Z";

    private final Queue<String> logs = new ConcurrentLinkedQueue<>();
    private HttpServer server;
    private Store store;
    private volatile Pod pod;
    private volatile boolean made;

    @BeforeEach
    void start(@TempDir Path folder) throws IOException {
        store = new Store(folder);
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", this::handle);
        server.start();
    }

    @AfterEach
    void stop() {
        server.stop(0);
    }

    private void handle(HttpExchange exchange) throws IOException {
        String path = exchange.getRequestURI().getPath();
        String json = new KubernetesSerialization().asJson(pod);
        if (exchange.getRequestMethod().equals("POST")) {
            made |= path.endsWith("/pods");
            answer(
                    exchange,
                    201,
                    made ? json : new String(exchange.getRequestBody().readAllBytes(), UTF_8));
        } else if (path.endsWith("/log")) {
            answer(exchange, 200, logs.isEmpty() ? "" : logs.remove());
        } else if (path.contains("/pods/")) {
            answer(exchange, made ? 200 : 404, made ? json : "{}");
        } else {
            String items = made && path.endsWith("/pods") ? json : "";
            answer(exchange, 200, "{\"metadata\": {\"resourceVersion\": \"1\"}, \"items\": [" + items + "]}");
        }
    }

    private static void answer(HttpExchange exchange, int code, String text) throws IOException {
        exchange.getResponseHeaders().set("Connection", "close");
        exchange.sendResponseHeaders(code, 0);
        exchange.getResponseBody().write(text.getBytes(UTF_8));
        exchange.close();
    }

    private Outcome run(AttemptSpec spec, RecordingObserver observer) {
        Map<String, Object> ended = Map.of("exitCode", 0, "startedAt", TIME, "finishedAt", TIME);
        Map<String, Object> status = Map.of(
                "phase",
                "Succeeded",
                "containerStatuses",
                List.of(Map.of("name", "main", "state", Map.of("terminated", ended))));
        pod = new PodBuilder(new KubernetesSerialization().unmarshal(Json.write(Map.of("status", status)), Pod.class))
                .withMetadata(new Labels("own").meta(spec.ref(), spec.role()))
                .editMetadata()
                .withUid("uid")
                .withResourceVersion("1")
                .endMetadata()
                .withNewSpec()
                .addNewContainer()
                .withName("main")
                .endContainer()
                .endSpec()
                .build();
        made = observer.submittedBefore();
        Config config = Config.empty();
        config.setMasterUrl("http://127.0.0.1:" + server.getAddress().getPort() + "/");
        try (KubernetesRunner runner =
                new KubernetesRunner(new KubeApi(config), "jobs", store, Policy.OPEN, () -> "own")) {
            var unused = runner.run(spec, observer);
            return observer.awaitEnd();
        }
    }

    @Test
    void aJobIsAdoptedThoughItsNodesHaveGone() {
        AttemptSpec spec = Specs.of("{spark: {sql: select 1, executors: {perNode: 2}}}");
        assertThat(run(spec, new RecordingObserver(false, 0)).message()).contains("perNode needs a node");
        assertThat(run(spec, new RecordingObserver(true, 0)).phase()).isEqualTo(Phase.Succeeded);
    }

    @Test
    void passingTroubleIsWaitedOut() {
        RecordingObserver observer = new RecordingObserver(false, 1);
        assertThat(run(Specs.of("{image: busybox, script: 'true', files: [data.txt]}"), observer)
                        .phase())
                .isEqualTo(Phase.Succeeded);
        assertThat(observer.waits).contains(RecordingObserver.DOWN);
    }

    @Test
    void aKubeletsErrorIsNotTheLog() throws IOException {
        AttemptSpec spec = OutputSpecs.declared("{image: busybox, command: [work]}", "v");
        String line = TIME + " " + spec.outputMark() + "v=1" + spec.outputMark();
        logs.addAll(List.of("unable to retrieve container logs for containerd://1", line + "\n"));
        assertThat(run(spec, new RecordingObserver(true, 0)).outputs()).isEqualTo(Map.of("v", "1"));
        assertThat(Files.readAllLines(store.log(spec.ref(), "step"))).containsExactly(line);
    }

    @Test
    void outputsArriveThoughTheLogCannotBeSaved() throws IOException {
        AttemptSpec spec = OutputSpecs.declared("{image: busybox, command: [work]}", "v");
        Files.createDirectories(store.log(spec.ref(), "step"));
        logs.add(TIME + " " + spec.outputMark() + "v=1" + spec.outputMark() + "\n");
        assertThat(run(spec, new RecordingObserver(true, 0)).outputs()).isEqualTo(Map.of("v", "1"));
    }
}
