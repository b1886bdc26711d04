package dev.stoker.runners.kubernetes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.stoker.activities.Leftover;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Json;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.workflows.state.RunRef;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Against an API server that has two pages of each kind in "jobs", forbids "closed", and has no other namespace. */
class SweepTest {
    private final List<String> lists = new CopyOnWriteArrayList<>();
    private HttpServer server;
    private Store store;

    @BeforeEach
    void start(@TempDir Path folder) throws IOException {
        store = new Store(folder);
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/readyz", exchange -> answer(exchange, 200, "ok"));
        server.createContext("/", this::handle);
        server.start();
    }

    @AfterEach
    void stop() {
        server.stop(0);
    }

    private void handle(HttpExchange exchange) throws IOException {
        String path = exchange.getRequestURI().getPath();
        String query = exchange.getRequestURI().getQuery();
        if (path.contains("/closed")) {
            answer(exchange, 403, Map.of("kind", "Status", "code", 403, "message", "forbidden"));
        } else if (query == null) {
            answer(exchange, path.endsWith("/jobs") ? 200 : 404, Map.of());
        } else if (!path.contains("/jobs/")) {
            answer(
                    exchange,
                    200,
                    Map.of("metadata", Map.of(), "items", Json.mapper().nullNode()));
        } else {
            lists.add(query + " " + exchange.getRequestHeaders().getFirst("Accept"));
            boolean second = query.contains("continue=next");
            RunRef run = new RunRef("r", "key", "p", "kubernetes", "jobs");
            answer(
                    exchange,
                    200,
                    Map.of(
                            "metadata",
                            second ? Map.of() : Map.of("continue", "next"),
                            "items",
                            List.of(Map.of("metadata", new Labels("own").meta(run, second ? "b" : "a")))));
        }
    }

    private static void answer(HttpExchange exchange, int code, Object value) throws IOException {
        byte[] body = Json.write(value).getBytes(UTF_8);
        exchange.getResponseHeaders().set("Connection", "close");
        exchange.sendResponseHeaders(code, body.length);
        exchange.getResponseBody().write(body);
        exchange.close();
    }

    private List<String> sweep(String home) {
        Config config = Config.empty();
        config.setMasterUrl("http://127.0.0.1:" + server.getAddress().getPort() + "/");
        try (KubernetesRunner runner =
                new KubernetesRunner(new KubeApi(config), home, store, Policy.OPEN, () -> "own")) {
            return runner.leftovers().stream().map(Leftover::what).toList();
        }
    }

    private Path visit(String namespace) throws IOException {
        Path mark = store.namespaces("own").resolve(namespace);
        store.write(mark, new byte[0]);
        return mark;
    }

    @Test
    void everyKindIsListedAsMetadataInPages() {
        List<String> found = sweep("jobs");
        for (String kind :
                List.of("Pod", "VirtualService", "Service", "Secret", "ConfigMap", "PersistentVolumeClaim")) {
            assertThat(found).contains(kind + " jobs/a", kind + " jobs/b");
        }
        assertThat(lists)
                .hasSize(12)
                .allSatisfy(list -> assertThat(list).contains("limit=500", "as=PartialObjectMetadataList"));
    }

    @Test
    void aNamespaceThatIsGoneEndsNoSweepAndIsForgotten() throws IOException {
        assertThatThrownBy(() -> sweep("closed")).isInstanceOf(KubernetesClientException.class);
        Path jobs = visit("jobs");
        Path deleted = visit("deleted");
        assertThat(sweep("closed")).contains("Pod jobs/a");
        assertThat(jobs).exists();
        assertThat(deleted).doesNotExist();
    }
}
