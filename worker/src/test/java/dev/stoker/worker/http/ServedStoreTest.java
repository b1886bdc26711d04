package dev.stoker.worker.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpServer;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.activities.kubeapi.ServedStore;
import dev.stoker.activities.kubeapi.StoreAccess;
import dev.stoker.activities.store.ArtifactFiles;
import dev.stoker.activities.store.ArtifactStore;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.transfer.Packed;
import dev.stoker.activities.transfer.Packer;
import dev.stoker.definitions.run.Artifact;
import io.fabric8.kubernetes.client.Config;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ServedStoreTest {
    private static final String SECRET =
            "{\"data\": {\"token\": \"dA==\", \"namespace\": \"bg==\", \"service\": \"cw==\"}}";

    /** What the proxy answers next, each as its status, a space and its body. */
    private final Queue<String> answers = new ConcurrentLinkedQueue<>();

    private volatile String probeAnswer = "200 ok";
    private volatile String allowedVerb = "none";
    private HttpServer apiServer;
    private ServedStore remote;

    @TempDir
    Path folder;

    @BeforeEach
    void start() throws IOException {
        apiServer = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        apiServer.createContext("/api/v1/namespaces/jobs/secrets", call -> WorkerServer.respond(call, 200, SECRET));
        apiServer.createContext("/api/v1/namespaces/n/services", call -> {
            boolean isProbe = call.getRequestURI().getPath().endsWith("/healthz");
            String[] answer = (isProbe ? probeAnswer : answers.remove()).split(" ", 2);
            WorkerServer.respond(call, Integer.parseInt(answer[0]), answer[1]);
        });
        apiServer.createContext("/apis/authorization.k8s.io", call -> {
            String review = new String(call.getRequestBody().readAllBytes(), UTF_8);
            boolean allowed = review.contains('"' + allowedVerb + '"');
            WorkerServer.respond(call, 200, "{\"status\": {\"allowed\": " + allowed + "}}");
        });
        apiServer.start();
        remote = of("http://127.0.0.1:" + apiServer.getAddress().getPort() + "/", "");
    }

    @AfterEach
    void stop() {
        remote.close();
        apiServer.stop(0);
    }

    private static ServedStore of(String address, String authority) {
        Config config = Config.empty();
        config.setMasterUrl(address);
        config.setCaCertData(authority);
        return new ServedStore(() -> new KubeContext(config, "jobs"), "jobs");
    }

    @Test
    void troubleIsPassingOrPermanent() {
        Map.of(
                        "503 {\"message\": \"no endpoints available\"}", Unavailable.class,
                        "502 {<html>", Unavailable.class,
                        "200 [{\"key\":", Unavailable.class,
                        "401 the worker does not know that namespace and token", Refused.class,
                        "403 {\"message\": \"forbidden\"}", Refused.class,
                        "404 {\"message\": \"no such service\"}", Refused.class)
                .forEach((answer, kind) -> {
                    answers.add(answer);
                    assertThatThrownBy(() -> remote.list("runs/")).as(answer).isInstanceOf(kind);
                });
    }

    @Test
    void onlyTheWorkerSaysThatAFileIsNotThere() {
        answers.addAll(List.of("404 " + StoreAccess.NO_SUCH_FILE, "404 {\"message\": \"no such service\"}"));
        assertThatThrownBy(() -> remote.get("a", folder.resolve("a"))).isInstanceOf(NoSuchFileException.class);
        assertThatThrownBy(() -> remote.get("a", folder.resolve("a"))).isInstanceOf(Refused.class);
    }

    @ParameterizedTest
    @ValueSource(strings = {"none", "create", "get"})
    void aFirewallBeforeTheWorkerIsNamedWithItsFix(String verb) throws IOException {
        allowedVerb = verb;
        probeAnswer = "503 {\"message\": \"error trying to reach service: dial tcp 10.0.0.1:8080: i/o timeout\"}";
        assertThatThrownBy(() -> remote.list("runs/"))
                .isInstanceOf(Unavailable.class)
                .hasMessageContainingAll(
                        "proxy does not reach the worker's pod",
                        "may not forward ports in the namespace 'n'",
                        "worker.port to 10250");
        probeAnswer = "200 ok";
        answers.add("200 []");
        assertThat(remote.list("runs/")).isEmpty();
        assertThat(remote.detour()).isEmpty();
    }

    @Test
    void aBusyWorkerIsAskedAgain() throws IOException {
        answers.addAll(List.of("429 too many requests", "200 log"));
        remote.get("a", folder.resolve("a"));
        assertThat(folder.resolve("a")).hasBinaryContent("log".getBytes(UTF_8));
    }

    @Test
    void eachClusterHasItsOwnFolderOfCopies() {
        Map<String, String> env = Map.of("HOME", folder.toString());
        Path first = of("https://127.0.0.1:1/", "one").store(env).root();
        assertThat(of("https://127.0.0.1:1/", "one").store(env).root()).isEqualTo(first);
        assertThat(of("https://127.0.0.1:2/", "one").store(env).root()).isNotEqualTo(first);
        assertThat(of("https://127.0.0.1:1/", "two").store(env).root()).isNotEqualTo(first);
    }

    @Test
    void anArtifactIsFetchedAndCheckedWithNoCopyKept() throws IOException {
        ByteArrayOutputStream archive = new ByteArrayOutputStream();
        Packed packed = Packer.pack(Files.writeString(folder.resolve("made"), "weights"), archive);
        Artifact artifact = new Artifact("artifacts/key/a-1/1/m", packed.sha256(), packed.size(), false);
        Store store = remote.store(Map.of("HOME", folder.toString()));
        ArtifactFiles files = new ArtifactFiles(new ArtifactStore(store), () -> false);
        answers.addAll(List.of("200 " + archive.toString(UTF_8), "404 " + StoreAccess.NO_SUCH_FILE));

        files.fetch(artifact, folder.resolve("fetched"));

        assertThat(folder.resolve("fetched")).hasContent("weights");
        assertThat(store.layout().artifacts()).doesNotExist();
        assertThatThrownBy(() -> files.fetch(artifact, folder.resolve("again"))).isInstanceOf(ArtifactFiles.Lost.class);
    }
}
