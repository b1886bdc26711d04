package dev.stoker.runners.kubernetes;

import static dev.stoker.runners.kubernetes.testing.MockCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Role;
import dev.stoker.fixtures.Specs;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.runners.kubernetes.testing.MockCluster;
import dev.stoker.runners.kubernetes.testing.PodStatuses;
import dev.stoker.runners.kubernetes.testing.TestClock;
import dev.stoker.runners.kubernetes.testing.TestPods;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.OwnerReference;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.Service;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What is particular to an attempt whose pod is a Spark driver. */
class DriverAttemptTest extends OnMockCluster {
    private static AttemptSpec job(String executors) {
        return Specs.of("{pendingTimeout: 500h, spark: {main: /job.jar, executors: {" + executors + "}}}");
    }

    private String addExecutor(AttemptRef driver, int number) {
        return TestPods.name(cluster.create(TestPods.executor(driver, number)));
    }

    /** From now on the cluster refuses the dry run of an executor. */
    private MockCluster.Rule refuseExecutors(String message) {
        return cluster.fail("POST", "/pods", 403, message);
    }

    @Test
    void aDriverIsCreatedLastAndThenOwnsTheRest() {
        Pod driver = runUntilStarted(job(""));

        assertThat(cluster.requests("POST", "/namespaces/jobs/(pods|configmaps|secrets|services)"))
                .map(request -> request.path().replaceFirst(".*/", ""))
                .startsWith("pods", "configmaps", "secrets", "services", "pods");
        assertThat(podCreations()).hasSize(1);
        assertThat(List.of(
                        cluster.get(ConfigMap.class, name),
                        cluster.get(Secret.class, name),
                        cluster.get(Service.class, name)))
                .allSatisfy(object -> assertThat(object.getMetadata().getOwnerReferences())
                        .map(OwnerReference::getUid)
                        .containsExactly(driver.getMetadata().getUid()));
        assertThat(cluster.requests("PATCH", "")).hasSize(3);
    }

    @Test
    void aDriverThatWaitsForQuotaHoldsNothing() {
        cluster.fail("POST", "/pods", 403, QUOTA_FULL);
        run(job(""));

        awaitProgress("pending: waiting for quota");
        assertThat(cluster.requests("POST", "/(configmaps|secrets|services)")).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"secrets", "services"})
    void aSubmissionThatWasCutShortIsFinishedByAnotherWorker(String kind) {
        MockCluster.Rule outage = cluster.fail("POST", "/" + kind, 503, "down");
        run(job(""));
        awaitProgress("pending: the Kubernetes API is failing");
        watch.release();
        String configMap = cluster.get(ConfigMap.class, name).getMetadata().getUid();
        outage.remove();

        runner = newRunner(Policy.OPEN);
        run(job(""));

        assertThat(awaitSubmitted()).isNotNull();
        assertThat(cluster.get(Service.class, name)).isNotNull();
        assertThat(cluster.get(ConfigMap.class, name).getMetadata().getUid()).isEqualTo(configMap);
    }

    @Test
    void aClusterWithoutIstioIsNamed() {
        cluster.fail("POST", "/virtualservices", 404, "not found");
        run(Specs.of("{spark: {main: /job.jar, virtualService: {host: ui.example.com, gateways: [gw]}}}"));

        assertThat(outcome().message()).contains("install Istio");
    }

    @Test
    void aDriverWaitsUntilAnEarlierOneHasItsExecutor() {
        AttemptRef earlier = TestPods.attempt("earlier");
        cluster.create(TestPods.driver(earlier));
        String executor = addExecutor(earlier, 1);
        run(job(""));
        awaitProgress("pending: waiting for drivers that started earlier");
        assertThat(podCreations()).isEmpty();

        cluster.start(executor);

        retryUntil(() -> observer.submissions.get() == 1);
        assertThat(cluster.clock.instant())
                .as("the gate opened before its own timeout")
                .isBefore(TestClock.START.plusSeconds(60));
    }

    @Test
    void executorsThatTheClusterRefusesFailTheDriverAtOnce() {
        run(job(""));
        awaitSubmitted();
        refuseExecutors("violates PodSecurity \"restricted:latest\"");
        cluster.start(name);

        assertThat(outcome().cause()).isEqualTo(Cause.NoExecutors);
        assertThat(outcome().message()).startsWith("the cluster refuses its executors");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            timeout: 20s                 | (for 20s); ask for smaller executors, or raise spark.executors.timeout
            timeout: 20s, min: 0, max: 2 | (for 40s); ask for smaller executors, or raise pendingTimeout
            """)
    void aQuotaWithNoRoomForExecutorsFailsTheDriverAtItsLimit(String executors, String advice) {
        run(Specs.of("{pendingTimeout: 40s, spark: {main: /job.jar, executors: {" + executors + "}}}"));
        awaitSubmitted();
        refuseExecutors(QUOTA_FULL);
        cluster.start(name);
        awaitProgress("running: the driver has no executor");

        assertThat(outcomeAfterRetries().message()).endsWith(advice);
    }

    @Test
    void aDriverGoesOnOnceTheQuotaHasRoom() {
        runUntilStarted(job("timeout: 500h"));
        MockCluster.Rule quota = refuseExecutors(QUOTA_FULL);
        retryUntil(() -> observer.progress.startsWith("running: the driver has no executor"));

        quota.remove();

        retryUntil(() -> observer.progress.equals("running"));
        assertThat(observer.outcomes).isEmpty();
    }

    @Test
    void anExecutorWithAnInvalidImageFailsTheDriver() {
        runUntilStarted(job(""));

        cluster.setStatus(addExecutor(ref, 1), PodStatuses.waiting("InvalidImageName", "invalid reference format"));

        assertThat(outcome().cause()).isEqualTo(Cause.ImagePull);
    }

    @Test
    void aFailedDriverWaitsForTheExecutorThatExplainsIt() {
        runUntilStarted(job(""));
        String executor = addExecutor(ref, 1);
        cluster.start(executor);
        cluster.exit(name, 1);
        eventually(() -> cluster.scheduler.hasTimerIn(Duration.ofMillis(5001)));

        terminate(executor, 137, "OOMKilled", null);

        assertThat(outcomeOfFailure().outOfMemoryRole()).isEqualTo(Role.EXECUTOR);
    }

    @Test
    void onlyTheLatestTenEndedExecutorsStay() {
        cluster.create(TestPods.driver(ref));
        cluster.edit(name, driver -> driver.getSpec().setServiceAccountName("spark"));
        cluster.start(name);
        List<String> executors = new ArrayList<>();
        for (int number = 1; number <= 12; number++) {
            cluster.clock.advance(Duration.ofSeconds(1));
            executors.add(TestPods.name(cluster.exit(addExecutor(ref, number), 0)));
        }
        run(job(""));

        eventually(() -> cluster.pod(executors.get(0)) == null && cluster.pod(executors.get(1)) == null);
        assertThat(executors.subList(2, 12)).allMatch(executor -> cluster.pod(executor) != null);
    }
}
