package dev.stoker.client.connection;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.stoker.activities.kubeapi.ServedStore;
import dev.stoker.activities.store.Store;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Finding the chart's store, on an API server that has only its Secret. */
class StoreLocatorTest {
    /** Each value is "a" in Base64. */
    private static final String SECRET = """
            {"apiVersion": "v1", "kind": "Secret", "metadata": {"name": "stoker-store"},
             "data": {"token": "YQ==", "namespace": "YQ==", "service": "YQ=="}}
            """;

    @TempDir
    Path home;

    private final List<String> notices = new ArrayList<>();
    private HttpServer apiServer;
    private volatile boolean isDown;
    private volatile String validToken = "first";

    @BeforeEach
    void start() throws IOException {
        apiServer = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        apiServer.createContext("/with-chart/", this::respondWithSecret);
        apiServer.start();
        writeKubeconfig();
    }

    @AfterEach
    void stop() {
        apiServer.stop(0);
    }

    private void respondWithSecret(HttpExchange exchange) throws IOException {
        try (exchange) {
            if (isDown) {
                exchange.sendResponseHeaders(503, -1);
            } else if (!("Bearer " + validToken)
                    .equals(exchange.getRequestHeaders().getFirst("Authorization"))) {
                exchange.sendResponseHeaders(401, -1);
            } else {
                byte[] body = SECRET.getBytes(UTF_8);
                exchange.sendResponseHeaders(200, body.length);
                exchange.getResponseBody().write(body);
            }
        }
    }

    private void writeKubeconfig() throws IOException {
        Files.writeString(
                home.resolve("kubeconfig"), """
                current-context: bare
                clusters:
                - {name: bare, cluster: {server: "http://127.0.0.1:%1$d/bare"}}
                - {name: with-chart, cluster: {server: "http://127.0.0.1:%1$d/with-chart"}}
                contexts:
                - {name: bare, context: {cluster: bare, user: ann}}
                - {name: with-chart, context: {cluster: with-chart, user: ann}}
                users:
                - {name: ann, user: {token: %2$s}}
                """.formatted(apiServer.getAddress().getPort(), validToken));
    }

    private StoreLocator locator(String storeAddress) {
        ClusterSelection cluster = new ClusterSelection(home.resolve("kubeconfig"), "with-chart", null);
        Map<String, String> env = Map.of("HOME", home.toString(), "STOKER_STORE", storeAddress);
        return new StoreLocator(env, cluster, null, notices::add);
    }

    private static boolean isServed(Store store) {
        return store.mirror().remote() instanceof ServedStore served && served.exists();
    }

    @Test
    void anOutageDoesNotHideTheChartsStoreFromLaterRequests() {
        try (StoreLocator stores = locator("")) {
            isDown = true;
            assertThat(isServed(stores.discovered("jobs"))).isFalse();
            assertThat(notices).singleElement().asString().startsWith("The cluster's store cannot be read");

            isDown = false;
            assertThat(isServed(stores.discovered("jobs"))).isTrue();
        }
    }

    @Test
    void aServedStoreIsThatOfTheNamedContext() {
        try (StoreLocator stores = locator("kubernetes://jobs")) {
            assertThat(isServed(stores.configured())).isTrue();
        }
    }

    @Test
    void aTokenThatWasRotatedOnDiskIsReadAgain() throws IOException {
        try (StoreLocator stores = locator("kubernetes://jobs")) {
            ServedStore served = (ServedStore) stores.configured().mirror().remote();
            assertThat(served.exists()).isTrue();

            validToken = "second";
            writeKubeconfig();

            // This API server answers every request with the Secret, and get() does not parse it.
            served.get("file", home.resolve("file"));
            assertThat(home.resolve("file")).hasContent(SECRET);
        }
    }
}
