package dev.stoker.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.store.ArtifactStore;
import dev.stoker.activities.store.SignedBucket;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.transfer.Unpacker;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Artifact;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.BucketInPod;
import dev.stoker.e2e.rig.Nodes;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.S3Server;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.e2e.rig.StartsSpark;
import dev.stoker.runners.local.ProcessTree;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import io.fabric8.kubernetes.api.model.Pod;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Files pass from node1 to node2, with no claim. */
class ArtifactsIT extends OnCluster {
    private static final String PLACES = """
            x-first: &first {nodeSelector: {kubernetes.io/hostname: node1}}
            x-second: &second {nodeSelector: {kubernetes.io/hostname: node2}}
            """;

    /** Its artifact has three parts in a bucket. */
    private static final String MAKE = """
              make:
                <<: *first
                artifacts: [model]
                script: |
                  mkdir -p "$STOKER_ARTIFACTS/model/empty"; cd "$STOKER_ARTIFACTS/model"
                  head -c 17000000 /dev/urandom > 'données'
                  sha256sum 'données' > sum; chmod 600 sum
                  echo 'cd "${0%/*}" && sha256sum -c sum && test -d empty' > check; chmod +x check
                  echo "long=$(seq 5000 | tr -d '\\n')" > "$STOKER_OUTPUT"
            """;

    @BeforeAll
    static void needsTwoNodes() {
        Nodes.assumeThree();
    }

    @Test
    void aFanOutIsGatheredByAnImageWithNoShellUnderRestrictedSecurityAndAQuota() {
        try (Space strict = new Space(Map.of("pod-security.kubernetes.io/enforce", "restricted"))) {
            strict.quota("{limits.cpu: '8', limits.memory: 4Gi, persistentvolumeclaims: '0'}");
            Run run = stack.start(strict, "name: gather\n" + PLACES + """
                    defaults: {image: 'busybox:1.36', resources: {cpu: 50m, cpuLimit: 1, memory: 64Mi}}
                    steps:
                      part:
                        <<: *first
                        forEach: [red, green]
                        artifacts: [rows]
                        env: {COLOUR: "${{ item }}"}
                        script: umask 077; echo "$COLOUR" > "$STOKER_ARTIFACTS/rows"
                      bare:
                        <<: *second
                        needs: part
                        image: localhost/no-shell:1
                        inputs: {rows: part/rows}
                        artifacts: [all]
                        command: [cp, -r, /stoker/inputs/rows, /stoker/artifacts/all]
                    """);
            run.ends(Phase.Succeeded);
            Path out = Processes.folder("artifacts");
            stack.stoker("artifacts", run.id(), "bare", "--output", out.toString())
                    .ok();
            assertThat(out.resolve("bare/all/0")).hasContent("red");
            assertThat(out.resolve("bare/all/1")).hasContent("green");
            assertThat(strict.objects()).isEmpty();
        }
    }

    @Test
    void aWorkerKilledInMidTransferIsReplacedAndADamagedInputStartsNothing() throws IOException {
        try (Stack own = new Stack()) {
            ProcessTree worker = own.worker(space.name);
            Run run = own.start(space, BUSYBOX + "name: killed\n" + PLACES + "steps:\n" + MAKE + """
                      gate: {needs: make, approval: {message: Go on}}
                      use: {<<: *second, needs: gate, inputs: {model: make/model}, script: '"$STOKER_INPUTS/model/check"'}
                    """);
            run.step("gate", StepStatus::awaitsApproval);
            Path blob = own.folder
                    .resolve("store/v1")
                    .resolve(run.step("make", make -> make.phase() == Phase.Succeeded)
                            .artifacts()
                            .get("model")
                            .key());
            byte[] bytes = Files.readAllBytes(blob);

            // As a pipe, the stored file holds the worker in the middle of it.
            Files.delete(blob);
            own.exec("mkfifo", blob.toString()).ok();
            own.stoker("approve", run.id()).ok();
            try (OutputStream pipe = CompletableFuture.supplyAsync(() -> openPipe(blob))
                    .orTimeout(10, TimeUnit.MINUTES)
                    .join()) {
                pipe.write(bytes, 0, bytes.length / 2);
                run.waitsFor("use", "fetching its inputs");
                Stack.kill(worker);
            }
            Files.delete(blob);
            Files.write(blob, bytes);
            own.worker(space.name);
            RunStatus ended = run.ends(Phase.Succeeded);
            assertThat(Run.attempts(ended, "use")).containsExactly("Succeeded");
            assertThat(run.log("use", 1)).contains("données: OK");
            assertThat(step(ended, "make").outputs().get("long"))
                    .endsWith("49995000")
                    .hasSizeGreaterThan(18_000);

            bytes[bytes.length / 2] ^= 1;
            Files.write(blob, bytes);
            assertThat(own.stoker("rerun", run.id(), "--step", "use").code()).isOne();
            assertThat(step(run.ended(), "use").cause()).isEqualTo(Cause.InputLost);
            assertThat(run.log("use", 2)).isEmpty();
            assertThat(space.objects()).isEmpty();
        }
    }

    private static OutputStream openPipe(Path pipe) {
        try {
            return Files.newOutputStream(pipe);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Test
    @StartsSpark
    void withS3TheBytesGoBetweenPodsAndTheBucketAndNoPodHoldsAKey() throws IOException {
        try (BucketInPod bucket = new BucketInPod(stack, "")) {
            Map<String, String> env = new HashMap<>(stack.env);
            env.putAll(bucket.env);
            env.remove("TEMPORAL_ADDRESS");
            env.put("XDG_CACHE_HOME", Processes.folder("cache").toString());
            Map<String, Pod> pods = space.withDriverRights().record();
            String file = stack.file(BUSYBOX + "name: direct\n" + PLACES + "steps:\n" + MAKE + """
                      driver:
                        <<: *second
                        needs: make
                        image: apache/spark:3.5.10-python3
                        inputs: {model: make/model}
                        artifacts: [verdict]
                        spark: {main: job.py, version: 3.5.10, driver: {cpu: 100m}}
                    """);
            Processes.write(Path.of(file).resolveSibling("job.py"), """
                    import os
                    assert os.system('"$STOKER_INPUTS/model/check" > "$STOKER_ARTIFACTS/verdict"') == 0
                    """);
            String shown = Stack.stoker(env, "run", file, "--on", "kubernetes", "--namespace", space.name, "--json")
                    .ok()
                    .out();
            Artifact verdict = step(Json.read(shown, RunStatus.class), "driver")
                    .artifacts()
                    .get("verdict");
            Store store = Store.fromEnvironment(env);
            Path copy = Processes.folder("verdict").resolve("verdict");
            try (InputStream in = new ArtifactStore(store).read(verdict.key())) {
                Unpacker.unpack(in, copy, verdict.sha256());
            }
            assertThat(copy).content(UTF_8).contains("données: OK");
            assertThat(pods.toString() + shown)
                    .contains("stoker-artifacts")
                    .doesNotContain(S3Server.ID, S3Server.KEY, "X-Amz");

            try (SignedBucket signer = SignedBucket.of(store, Optional.empty()).orElseThrow();
                    SignedBucket.OpenUpload upload = signer.begin(verdict.key())) {
                String read = signer.getUrl(verdict.key());
                assertThat(answer("GET", read, 0)).isEqualTo(200);
                assertThat(answer("GET", read.replaceFirst("/team/[^?]*", "/other.txt"), 0))
                        .isEqualTo(403);
                assertThat(answer("PUT", read, 1)).isEqualTo(403);
                assertThat(answer("PUT", upload.partUrl(1, 10), 10)).isEqualTo(200);
                assertThat(answer("PUT", upload.partUrl(1, 10), 11)).isEqualTo(403);
            }
        }
    }

    private static int answer(String method, String url, int length) {
        HttpRequest request = HttpRequest.newBuilder(URI.create(url))
                .version(HttpClient.Version.HTTP_1_1)
                .method(method, HttpRequest.BodyPublishers.ofByteArray(new byte[length]))
                .build();
        return HttpClient.newHttpClient()
                .sendAsync(request, HttpResponse.BodyHandlers.discarding())
                .join()
                .statusCode();
    }
}
