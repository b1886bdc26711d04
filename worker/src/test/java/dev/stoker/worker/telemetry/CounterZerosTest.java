package dev.stoker.worker.telemetry;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stoker.definitions.BadValue;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.state.RunRef;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Scrapes the real exporter, as Prometheus would. */
class CounterZerosTest {
    private int port;

    private Otel start(Map<String, String> variables) throws IOException {
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = free.getLocalPort();
        }
        Map<String, String> env = new HashMap<>(variables);
        env.put("OTEL_METRICS_EXPORTER", "prometheus");
        env.put("OTEL_EXPORTER_PROMETHEUS_HOST", "127.0.0.1");
        env.put("OTEL_EXPORTER_PROMETHEUS_PORT", String.valueOf(port));
        return new Otel(env);
    }

    private List<Double> scrape(String counter, String pipeline, String cause) throws IOException {
        try (InputStream page =
                URI.create("http://127.0.0.1:" + port + "/metrics").toURL().openStream()) {
            return new String(page.readAllBytes(), UTF_8)
                    .lines()
                    .filter(line -> line.startsWith("stoker_" + counter + "_total{")
                            && line.contains("stoker_pipeline=\"" + pipeline + "\"")
                            && line.contains("stoker_cause=\"" + cause + "\""))
                    .map(line -> Double.valueOf(line.substring(line.lastIndexOf(' ') + 1)))
                    .toList();
        }
    }

    private static void failARun(Otel otel, String pipeline) {
        RunRef run = new RunRef("r", "key", pipeline, "local", null);
        otel.runEnded(RunStatus.ofRefused(run, "Invalid", "no", Instant.EPOCH), null);
    }

    @Test
    void aFirstFailureIsARiseFromZero() throws IOException {
        try (Otel otel = start(Map.of())) {
            otel.expect("nightly");
            assertThat(scrape("runs", "nightly", "Misconfigured")).containsExactly(0.0);
            assertThat(scrape("attempts", "nightly", "Evicted")).containsExactly(0.0);

            failARun(otel, "nightly");
            otel.expect("nightly");

            assertThat(scrape("runs", "nightly", "Misconfigured")).containsExactly(1.0);
        }
    }

    @Test
    void aDeployedPipelineHasZerosBeforeItRuns() throws IOException {
        try (Otel otel = start(Map.of())) {
            otel.expectDeployed(() -> List.of("nightly"));
            await().atMost(Duration.ofMinutes(2))
                    .until(() -> scrape("runs", "nightly", "ExitCode").equals(List.of(0.0)));
        }
    }

    @Test
    void zerosStopAtTheirLimitAndDisplaceNoCount() throws IOException {
        try (Otel otel = start(Map.of("STOKER_ZEROED_PIPELINES", "100"))) {
            IntStream.rangeClosed(1, 101).forEach(number -> otel.expect("p" + number));
            failARun(otel, "p101");

            assertThat(scrape("runs", "p100", "ExitCode")).containsExactly(0.0);
            assertThat(scrape("runs", "p101", "ExitCode")).isEmpty();
            assertThat(scrape("runs", "p101", "Misconfigured")).containsExactly(1.0);
        }
    }

    @Test
    void withZerosOffASeriesAppearsAtOne() throws IOException {
        try (Otel otel = start(Map.of("STOKER_ZEROED_PIPELINES", "0"))) {
            otel.expect("nightly");
            assertThat(scrape("runs", "nightly", "Misconfigured")).isEmpty();
            failARun(otel, "nightly");
            assertThat(scrape("runs", "nightly", "Misconfigured")).containsExactly(1.0);
        }
    }

    @Test
    void aLimitMustBeANumber() {
        assertThatThrownBy(() -> CounterZeros.limit(Map.of("STOKER_ZEROED_PIPELINES", "all")))
                .isInstanceOf(BadValue.class)
                .hasMessageContaining("STOKER_ZEROED_PIPELINES");
    }
}
