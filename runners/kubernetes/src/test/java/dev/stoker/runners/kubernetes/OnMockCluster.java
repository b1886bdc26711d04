package dev.stoker.runners.kubernetes;

import static dev.stoker.runners.kubernetes.testing.MockCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stoker.activities.Watch;
import dev.stoker.activities.handover.TransferThreads;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.store.ArtifactStore;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.fixtures.Specs;
import dev.stoker.runners.kubernetes.artifacts.ArtifactMover;
import dev.stoker.runners.kubernetes.logs.PodLogs;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.runners.kubernetes.testing.ApiRequest;
import dev.stoker.runners.kubernetes.testing.MockCluster;
import dev.stoker.runners.kubernetes.testing.PodStatuses;
import dev.stoker.runners.kubernetes.testing.TestScheduler;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Pod;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** A whole runner on a mock cluster, with one attempt. Time passes only when the test lets it. */
abstract class OnMockCluster {
    static final String QUOTA_FULL =
            "pods \"p\" is forbidden: exceeded quota: q, requested: pods=1, used: pods=1, limited: pods=1";

    @RegisterExtension
    final MockCluster cluster = new MockCluster();

    final ScriptedObserver observer = new ScriptedObserver();
    final AttemptRef ref = Specs.of("{script: x}").ref();
    final String name = ref.name();

    Store store;
    KubernetesRunner runner;
    Watch watch;

    @BeforeEach
    void startRunner(@TempDir Path folder) {
        store = new Store(folder);
        runner = newRunner(Policy.OPEN);
    }

    /** The cluster's fixture stops its threads and closes its client. */
    KubernetesRunner newRunner(Policy policy) {
        KubeApi api = cluster.newApi();
        TestScheduler pool = cluster.scheduler;
        PodLogs logs = new PodLogs(api, store, pool, cluster.clock);
        RunnerServices services = new RunnerServices(
                api, store, logs, new Uploads(api, store, pool), mover(api, store, cluster), pool, pool, cluster.clock);
        return new KubernetesRunner(MockCluster.NAMESPACE, policy, PodSettings.DEFAULT, () -> "own", services);
    }

    static ArtifactMover mover(KubeApi api, Store store, MockCluster cluster) {
        return new ArtifactMover(
                api,
                new ArtifactStore(store),
                Optional.empty(),
                new TransferThreads(cluster.scheduler, 8, cluster.clock));
    }

    /** Its limit on queueing is so long that only a test that means to can reach it. */
    static AttemptSpec step(String moreFields) {
        return Specs.of("{image: busybox, script: work, pendingTimeout: 500h, " + moreFields + "}");
    }

    void run(AttemptSpec spec) {
        watch = runner.run(spec, observer);
    }

    /** Returns once the pod exists and the runner would see any change to it. */
    Pod awaitSubmitted() {
        eventually(() -> observer.submissions.get() > 0);
        cluster.awaitPodWatch();
        return cluster.pod(name);
    }

    Pod runUntilStarted(AttemptSpec spec) {
        run(spec);
        awaitSubmitted();
        Pod pod = cluster.start(name);
        awaitProgress("running");
        return pod;
    }

    void awaitProgress(String start) {
        eventually(() -> observer.progress.startsWith(start));
    }

    /** Waits for the attempt to set a timer of exactly this length, and lets it fire. */
    void fireTimer(Duration delay) {
        Duration rounded = delay.plusMillis(1);
        eventually(() -> cluster.scheduler.hasTimerIn(rounded));
        assertThat(observer.outcomes).isEmpty();
        cluster.scheduler.advance(rounded);
    }

    /**
     * Lets time pass, so that back-offs end, until the condition holds. The clock slows down as it goes, so that a slow
     * answer on a busy machine does not pass for one of the attempt's long timeouts.
     */
    void retryUntil(Callable<Boolean> condition) {
        await().pollInSameThread()
                .pollDelay(Duration.ZERO)
                .pollInterval((polls, last) -> Duration.ofMillis(Math.min(2L * polls, 40)))
                .atMost(Duration.ofSeconds(60))
                .until(() -> {
                    if (condition.call()) {
                        return true;
                    }
                    cluster.scheduler.advance(Duration.ofMillis(500));
                    return false;
                });
    }

    /** The outcome, which must come with no time passing. */
    Outcome outcome() {
        eventually(() -> !observer.outcomes.isEmpty());
        assertThat(observer.outcomes).hasSize(1);
        return observer.outcomes.get(0);
    }

    Outcome outcomeAfterRetries() {
        retryUntil(() -> !observer.outcomes.isEmpty());
        return outcome();
    }

    /** The copy of a failed pod's log may need time to pass. That waits until the runner is reading the pod's Events. */
    Outcome outcomeOfFailure() {
        eventually(() -> cluster.requests("GET", "/events").stream()
                .anyMatch(request -> request.query().contains("involvedObject.uid")));
        return outcomeAfterRetries();
    }

    /** The requests to create a pod, without dry runs. */
    List<ApiRequest> podCreations() {
        return cluster.requests("POST", "/pods").stream()
                .filter(request -> request.parameter("dryRun") == null)
                .toList();
    }

    /** Marks the pod as a graceful deletion by someone else does. */
    void markDeleted(String pod) {
        cluster.edit(pod, deleted -> {
            deleted.getMetadata()
                    .setDeletionTimestamp(
                            cluster.clock.instant().plusSeconds(30).toString());
            deleted.getMetadata().setDeletionGracePeriodSeconds(30L);
        });
    }

    void terminate(String pod, int exitCode, String reason, String message) {
        Instant now = cluster.clock.instant();
        cluster.setStatus(pod, PodStatuses.terminated(exitCode, reason, message, now, now));
    }
}
