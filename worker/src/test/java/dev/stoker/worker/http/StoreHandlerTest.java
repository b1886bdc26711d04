package dev.stoker.worker.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.access.NamespaceShares;
import dev.stoker.activities.kubeapi.StoreAccess;
import dev.stoker.activities.store.ArtifactHolds;
import dev.stoker.activities.store.ArtifactStore;
import dev.stoker.activities.store.SavedRuns;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Artifact;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.RunRef;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StoreHandlerTest {
    private static final AttemptRef OURS = new AttemptRef(new RunRef("r", "aaaa", "p", "kubernetes", "ours"), "a", 1);
    private static final AttemptRef THEIRS =
            new AttemptRef(new RunRef("r", "bbbb", "p", "kubernetes", "theirs"), "a", 1);

    @AutoClose
    final WorkerServer server = new WorkerServer(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));

    Store store;

    @BeforeEach
    void fill(@TempDir Path folder) throws IOException {
        store = new Store(folder);
        for (AttemptRef attempt : List.of(OURS, THEIRS)) {
            new NamespaceShares(store).add(attempt.run());
            new SavedRuns(store)
                    .save(RunStatus.builder(attempt.run(), Phase.Succeeded)
                            .startedAt(Instant.EPOCH)
                            .endedAt(Instant.EPOCH)
                            .build());
            for (Path file : List.of(
                    store.log(attempt, "step"),
                    store.usage(attempt, "step"),
                    store.events(attempt),
                    store.layout().input(attempt.run()),
                    store.layout().state(attempt.run()))) {
                store.write(file, attempt.run().namespace().getBytes(UTF_8));
            }
        }
        server.share(store, namespace -> Optional.of(namespace + "-token"));
    }

    private String call(String token, String path, String body) throws IOException, InterruptedException {
        HttpRequest.Builder request = HttpRequest.newBuilder(
                        URI.create("http://127.0.0.1:" + server.port() + StoreAccess.PATH + path))
                .header(StoreAccess.NAMESPACE_HEADER, "ours")
                .header(StoreAccess.TOKEN_HEADER, token);
        HttpResponse<String> response = HttpClient.newHttpClient()
                .send(
                        (body == null ? request : request.PUT(HttpRequest.BodyPublishers.ofString(body))).build(),
                        HttpResponse.BodyHandlers.ofString());
        return response.statusCode() + " " + response.body();
    }

    private String key(Path file) {
        return store.root().relativize(file).toString();
    }

    @Test
    void aNamespaceReadsItsOwnRunsAlone() throws Exception {
        assertThat(call("ours-token", key(store.log(OURS, "step")), null)).isEqualTo("200 ours");
        assertThat(call("theirs-token", key(store.log(OURS, "step")), null)).startsWith("401");
        for (String prefix : List.of("runs/", "runs/r", "usage/p", "events/", "index/")) {
            assertThat(call("ours-token", "?prefix=" + prefix, null))
                    .contains("aaaa")
                    .doesNotContain("bbbb", "input.json", "state.json");
        }
        for (String other : List.of(
                key(store.log(THEIRS, "step")),
                key(store.events(THEIRS)),
                key(store.layout().input(OURS.run())),
                key(store.layout().state(OURS.run())),
                "runs/r/aaaa/%2e%2e/" + key(store.log(THEIRS, "step")).substring(7),
                "index/days/all/1970-01-01",
                "index/days/namespace/theirs/1970-01-01",
                "shares/theirs/bbbb")) {
            assertThat(call("ours-token", other, null)).startsWith("404");
        }
    }

    @Test
    void aNamespaceIsToldOnlyTheDaysOfItsOwnRuns() throws Exception {
        assertThat(call("ours-token", "?prefix=index/days/", null))
                .contains("namespace/ours/1970-01-01")
                .doesNotContain("theirs", "all/", "pipeline/");
    }

    @Test
    void onlyAFileThatHasItsHashCanBeWritten() throws Exception {
        String key = "files/" + Texts.hash("jar".getBytes(UTF_8));
        assertThat(call("ours-token", key(store.log(OURS, "step")), "forged")).startsWith("400");
        assertThat(call("ours-token", key, "other")).startsWith("400");
        assertThat(call("ours-token", key, "jar")).startsWith("200");
        assertThat(call("ours-token", key, null)).isEqualTo("200 jar");
        assertThat(call("ours-token", "?prefix=files/", null)).isEqualTo("200 []");
    }

    @Test
    void aNamespaceReadsTheArtifactsThatItsRunsMadeOrHold() throws Exception {
        ArtifactStore artifacts = new ArtifactStore(store);
        AttemptRef forgotten = new AttemptRef(new RunRef("old", "cccc", "p", "kubernetes", "ours"), "a", 1);
        for (AttemptRef attempt : List.of(OURS, THEIRS, forgotten)) {
            store.write(
                    store.root().resolve(artifacts.key(attempt, "m")),
                    attempt.run().key().getBytes(UTF_8));
        }
        String cached = artifacts.key(forgotten, "m");

        assertThat(call("ours-token", artifacts.key(OURS, "m"), null)).isEqualTo("200 aaaa");
        for (String other : List.of(artifacts.key(THEIRS, "m"), artifacts.key(OURS, "none"), cached)) {
            assertThat(call("ours-token", other, null)).isEqualTo("404 " + StoreAccess.NO_SUCH_FILE);
        }
        assertThat(call("ours-token", artifacts.key(OURS, "m"), "other")).startsWith("400");

        new ArtifactHolds(artifacts).hold(new Artifact(cached, "", 4, false), OURS.run());
        assertThat(call("ours-token", cached, null)).isEqualTo("200 cccc");
        assertThat(call("ours-token", "?prefix=artifacts/", null))
                .contains("aaaa", "cccc")
                .doesNotContain("bbbb");
    }
}
