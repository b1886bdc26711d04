package dev.stoker.runners.kubernetes;

import static dev.stoker.runners.kubernetes.testing.MockCluster.NAMESPACE;
import static dev.stoker.runners.kubernetes.testing.TestPods.LABELS;
import static dev.stoker.runners.kubernetes.testing.TestPods.RUN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.store.Store;
import dev.stoker.activities.usage.PodUsage;
import dev.stoker.activities.usage.SavedUsage;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.api.PodCache;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.runners.kubernetes.testing.MockCluster;
import dev.stoker.runners.kubernetes.testing.PodStatuses;
import dev.stoker.runners.kubernetes.testing.TestClock;
import dev.stoker.runners.kubernetes.testing.TestPods;
import dev.stoker.workflows.state.AttemptRef;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.mockwebserver.http.MockResponse;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PodMeterTest {
    private static final AttemptRef ATTEMPT = TestPods.attempt("load");
    private static final String NAME = ATTEMPT.name();
    private static final String METRICS = "metrics.k8s.io/.*";

    @RegisterExtension
    final MockCluster cluster = new MockCluster();

    private final PodCache pods = new PodCache();
    private Store store;
    private PodMeter meter;

    @BeforeEach
    void startPod(@TempDir Path folder) {
        store = new Store(folder);
        meter = newWorker();
        pods.claim(ATTEMPT, Role.STEP);
        cluster.create(TestPods.step(ATTEMPT));
        pods.offer(cluster.start(NAME));
    }

    @Test
    void cpuTimeIsTheSamplesAverageOverTheWholeRunAcrossWorkers() {
        sampleAfter(10, "2", "100Mi");
        meter = newWorker();
        sampleAfter(30, "1", "50Mi");
        // The metrics server repeats a sample until it has a new one.
        sampleAfter(0, "1", "900Mi");
        cluster.clock.advance(Duration.ofSeconds(40));

        PodUsage usage = record(cluster.exit(NAME, 0));

        assertThat(usage.cpuSeconds()).isEqualTo(100.0);
        assertThat(usage.peakMemoryBytes()).isEqualTo(100L << 20);
    }

    @Test
    void aPodWithNoSampleIsUnmeasuredAndNotZero() {
        meter.sample();
        PodUsage usage = record(cluster.exit(NAME, 0));

        assertThat(cluster.requests()).isEmpty();
        assertThat(usage.cpuSeconds()).isNull();
        assertThat(usage.peakMemoryBytes()).isNull();
    }

    @Test
    void aClusterWithoutAMetricsServerIsAskedOnlyEveryFiveMinutes() {
        cluster.fail("GET", METRICS, 404, "the server could not find the requested resource");
        for (int minute = 0; minute < 6; minute++) {
            cluster.clock.advance(Duration.ofMinutes(1));
            meter.sample();
        }

        assertThat(cluster.requests("GET", METRICS)).hasSize(2);
    }

    @ParameterizedTest
    @CsvSource({
        "STEP, 137, OOMKilled, true",
        "STEP, 52, Error, false",
        "DRIVER, 52, Error, true",
        "DRIVER, 1, Error, false"
    })
    void runningOutOfMemoryIsRecorded(Role role, int exitCode, String reason, boolean outOfMemory) {
        Pod pod = cluster.setStatus(
                NAME, PodStatuses.terminated(exitCode, reason, null, TestClock.START, TestClock.START));
        Labels.mark(pod, ATTEMPT, role);

        assertThat(record(pod).outOfMemory()).isEqualTo(outOfMemory);
    }

    private PodMeter newWorker() {
        return new PodMeter(cluster.newApi(), NAMESPACE, LABELS.ofInstallation(), pods, store, cluster.clock);
    }

    private void sampleAfter(int seconds, String cpu, String memory) {
        cluster.clock.advance(Duration.ofSeconds(seconds));
        String body = """
                {"items": [{"metadata": {"name": "%s"}, "timestamp": "%s",
                  "containers": [{"name": "main", "usage": {"cpu": "%s", "memory": "%s"}}]}]}
                """.formatted(NAME, cluster.clock.instant(), cpu, memory);
        cluster.intercept(
                "GET",
                METRICS,
                1,
                request -> new MockResponse().setResponseCode(200).setBody(body));
        meter.sample();
    }

    private PodUsage record(Pod pod) {
        meter.record(pod).join();
        return new SavedUsage(store).of(RUN).get(0);
    }
}
