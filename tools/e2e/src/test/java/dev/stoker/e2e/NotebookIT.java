package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.definitions.Json;
import dev.stoker.e2e.rig.Helm;
import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Result;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.StartsSpark;
import dev.stoker.runners.local.ProcessTree;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.WebSocket;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The notebook chart, with a real kernel. */
@StartsSpark
class NotebookIT {
    private static final String CELL = """
        import socket, time, stoker_spark
        spark = stoker_spark.session(executors=2, memory="512m", conf={"spark.scheduler.minRegisteredResourcesRatio": 1,
            "spark.scheduler.maxRegisteredResourcesWaitingTime": "9m", "spark.kubernetes.executor.request.cores": "100m"})
        counts = spark.sparkContext.range(1000, numSlices=2).mapPartitions(lambda rows: [(socket.gethostname(), len(list(rows)))]).collect()
        with open("/tmp/answer", "w") as answer:
            print(sum(count for _, count in counts), len(dict(counts)), spark.conf.get("spark.note"),
                spark.conf.get("spark.kubernetes.driver.requestTimeout"), file=answer)
        time.sleep(600)
        """;

    @AutoClose
    final Space space = new Space(Map.of("pod-security.kubernetes.io/enforce", "restricted"));

    private Result inPod(String script, String argument) {
        return Processes.run(
                System.getenv(),
                List.of("kubectl", "exec", "-n", space.name, "my-notebook-0", "--", "sh", "-c", script, argument));
    }

    private static int status(String url) throws IOException {
        return ((HttpURLConnection) URI.create(url).toURL().openConnection()).getResponseCode();
    }

    @Test
    void itsHelperCountsOnTwoExecutorsThatGoWithIt() throws Exception {
        try (Helm helm = new Helm("notebook", "my", space.name)) {
            helm.upgrade("""
                image: %s
                env: {JAVA_TOOL_OPTIONS: '%s'}
                settings: "# shared\\nspark.note  from \\\\\\n  settings"
                """.formatted(
                            System.getenv().getOrDefault("STOKER_E2E_NOTEBOOK_IMAGE", "apache/spark:4.3.0-python3"),
                            Jobs.QUICK_START))
                    .ok();
            int port = Processes.freePort();
            try (ProcessTree forward = space.forward("my-notebook-0", port, 8888)) {
                String api = "127.0.0.1:" + port + "/api/";
                String token = "?token="
                        + inPod("printf %s \"$JUPYTER_TOKEN\"", "").ok().out();
                assertThat(status("http://" + api + "contents")).isEqualTo(403);
                assertThat(status("http://" + api + "contents" + token)).isEqualTo(200);

                HttpClient http = HttpClient.newBuilder()
                        .version(HttpClient.Version.HTTP_1_1)
                        .build();
                String kernel = Json.read(
                                http.send(
                                                HttpRequest.newBuilder(URI.create("http://" + api + "kernels" + token))
                                                        .POST(HttpRequest.BodyPublishers.noBody())
                                                        .build(),
                                                HttpResponse.BodyHandlers.ofString())
                                        .body(),
                                JsonNode.class)
                        .get("id")
                        .asText();
                http.newWebSocketBuilder()
                        .buildAsync(
                                URI.create("ws://" + api + "kernels/" + kernel + "/channels" + token),
                                new WebSocket.Listener() {})
                        .join()
                        .sendText(
                                Json.write(Map.of(
                                        "channel",
                                        "shell",
                                        "parent_header",
                                        Map.of(),
                                        "metadata",
                                        Map.of(),
                                        "header",
                                        Map.of(
                                                "msg_id",
                                                "1",
                                                "msg_type",
                                                "execute_request",
                                                "version",
                                                "5.3",
                                                "session",
                                                "test",
                                                "username",
                                                "test"),
                                        "content",
                                        Map.of("code", CELL, "silent", false))),
                                true)
                        .join();
                assertThat(Processes.until(
                                "the count",
                                () -> Optional.of(inPod("cat \"$0\"", "/tmp/answer")
                                                .out())
                                        .filter(text -> !text.isEmpty())))
                        .isEqualTo("1000 2 from settings 60000\n");
            }
            assertThat(space.objects())
                    .filteredOn(object -> object.startsWith("Pod/"))
                    .hasSize(3);
        }
        Processes.eventually(
                "only the notebooks", () -> space.objects().equals(List.of("PersistentVolumeClaim/my-notebook")));
    }
}
