package dev.stoker.runners.kubernetes;

import static dev.stoker.runners.kubernetes.testing.MockCluster.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stoker.activities.Refused;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import dev.stoker.fixtures.Specs;
import dev.stoker.runners.kubernetes.pods.LargeFiles;
import dev.stoker.runners.kubernetes.testing.MockCluster;
import dev.stoker.runners.kubernetes.testing.TestPods;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodStatusBuilder;
import io.fabric8.mockwebserver.http.MockResponse;
import io.fabric8.mockwebserver.http.WebSocket;
import io.fabric8.mockwebserver.http.WebSocketListener;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class UploadsTest {
    private static final byte[] CONTENT = "0123456789".repeat(10_000).getBytes(UTF_8);
    private static final String SUCCESS = "{\"status\": \"Success\"}";

    @RegisterExtension
    final MockCluster cluster = new MockCluster();

    private final List<byte[]> received = new CopyOnWriteArrayList<>();
    private final AtomicBoolean failed = new AtomicBoolean();
    private Uploads uploads;
    private AttemptSpec spec;
    private Pod pod;

    @BeforeEach
    void startInitContainer(@TempDir Path folder) throws IOException {
        Store store = new Store(folder);
        String hash = Texts.hash(CONTENT);
        store.write(store.files().resolve(hash), CONTENT);
        uploads = new Uploads(cluster.newApi(), store, cluster.scheduler);
        spec = Specs.of("{image: busybox, script: 'true', files: [model.bin]}");
        ObjectNode fields = Json.mapper().valueToTree(spec);
        fields.withObject("/files/model.bin").put("hash", hash).put("large", true);
        spec = Json.mapper().convertValue(fields, AttemptSpec.class);
        cluster.create(TestPods.step(spec.ref()));
        pod = cluster.setStatus(
                spec.ref().name(),
                new PodStatusBuilder()
                        .addNewInitContainerStatus()
                        .withName(LargeFiles.CONTAINER)
                        .withNewState()
                        .withNewRunning()
                        .endRunning()
                        .endState()
                        .endInitContainerStatus()
                        .build());
    }

    @Test
    void aFileArrivesWholeAndOnceThoughTheNodeFailsAtFirst() {
        acceptExec(SUCCESS);
        cluster.fail("GET", "/exec", 1, 500, "error dialing backend");

        start();
        start();
        cluster.advanceUntil(Duration.ofSeconds(2), () -> !received.isEmpty());

        assertThat(received).containsExactly(CONTENT);
        assertThat(cluster.requests("GET", "/exec")).hasSize(2);
        assertThat(failed).isFalse();
    }

    @Test
    void aWorkerWithoutTheRightToExecIsRefused() {
        cluster.fail("GET", "/exec", 403, "forbidden");

        assertRefusedWith("the API server answered 403");
    }

    @Test
    void anImageWithoutAShellIsRefused() {
        acceptExec("{\"status\": \"Failure\", \"message\": \"terminated with exit code: 127\"}");

        assertRefusedWith("exit code 127");
    }

    private void start() {
        uploads.startIfDue(spec, pod, () -> failed.set(true));
    }

    /** The failure can come before the first call has returned, which then throws it. */
    private void assertRefusedWith(String reason) {
        assertThatThrownBy(() -> {
                    start();
                    eventually(failed::get);
                    start();
                })
                .isInstanceOf(Refused.class)
                .hasMessageContaining(reason);
    }

    /** Reads the command's input, whose messages each start with their channel, and then sends the status on channel 3. */
    private void acceptExec(String status) {
        cluster.intercept(
                "GET",
                "/exec",
                Integer.MAX_VALUE,
                request -> new MockResponse()
                        .setHeader("Sec-WebSocket-Protocol", "v4.channel.k8s.io")
                        .withWebSocketUpgrade(new WebSocketListener() {
                            private final ByteArrayOutputStream input = new ByteArrayOutputStream();

                            @Override
                            public void onMessage(WebSocket socket, byte[] message) {
                                input.write(message, 1, message.length - 1);
                                if (input.size() == CONTENT.length) {
                                    received.add(input.toByteArray());
                                    socket.send(("\3" + status).getBytes(UTF_8));
                                }
                            }
                        }));
    }
}
