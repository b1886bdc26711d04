package dev.stoker.runners.kubernetes;

import static dev.stoker.runners.kubernetes.testing.MockCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.Watch;
import dev.stoker.definitions.run.Phase;
import dev.stoker.runners.kubernetes.testing.MockCluster;
import dev.stoker.runners.kubernetes.testing.TestPods;
import dev.stoker.workflows.state.Removal;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** Cancelling an attempt at each stage, and handing it to another worker. */
class PodStopTest extends OnMockCluster {
    @Test
    void aCancelAloneStopsThePodAndRemovesIt() {
        runUntilStarted(step(""));

        watch.cancel();
        eventually(() -> cluster.pod(name).isMarkedForDeletion());
        cluster.exit(name, 0);

        assertThat(outcomeOfFailure().phase()).isNotEqualTo(Phase.Succeeded);
        retryUntil(() -> cluster.pod(name) == null);
    }

    @Test
    void aCancelAndARemovalStopThePodOnce() {
        runUntilStarted(step(""));

        watch.cancel();
        watch.cancel();
        CompletableFuture<Void> removal = runner.remove(Removal.of(ref));
        awaitProgress("running: its pod is being deleted");
        assertThat(removal).isNotDone();
        cluster.exit(name, 143);

        retryUntil(removal::isDone);
        assertThat(removal).isCompleted();
        assertThat(cluster.requests("DELETE", "/pods/" + name))
                .filteredOn(request -> request.body().contains("\"gracePeriodSeconds\":30"))
                .hasSize(1);
        assertThat(cluster.pod(name)).isNull();
    }

    @Test
    void aCancelThatRacesTheCreationLeavesNothing() {
        CompletableFuture<Watch> started = new CompletableFuture<>();
        observer.current = () -> started.join() != null;
        cluster.intercept("POST", "/pods", 1, request -> {
            started.join().cancel();
            return null;
        });
        started.complete(runner.run(step(""), observer));

        eventually(() -> observer.submissions.get() == 1 && cluster.pod(name) == null);
        assertThat(outcomeAfterRetries().phase()).isNotEqualTo(Phase.Succeeded);
    }

    @Test
    void nothingStartsAfterACancelInTheQueue() {
        MockCluster.Rule quota = cluster.fail("POST", "/pods", 403, QUOTA_FULL);
        run(step(""));
        awaitProgress("pending: waiting for quota");

        watch.cancel();
        quota.remove();

        assertThat(outcome().phase()).isEqualTo(Phase.Cancelled);
        assertThat(podCreations()).hasSize(1);
    }

    @Test
    void aCancelBeforeAnyCreationNeedsNoServer() {
        cluster.fail("GET", "", 503, "down");
        run(step(""));
        awaitProgress("pending: the Kubernetes API is failing");

        watch.cancel();

        assertThat(outcome().phase()).isEqualTo(Phase.Cancelled);
    }

    @Test
    void aCancelAfterALostCreationWaitsToFindThePodAndStopsIt() {
        cluster.fail("POST", "/pods", 503, "down");
        MockCluster.Rule outage = cluster.fail("GET", "/pods/" + name, 503, "down");
        run(step(""));
        awaitProgress("pending: the Kubernetes API is failing");
        cluster.awaitPodWatch();
        cluster.silenceWatches();
        cluster.create(TestPods.step(ref));

        watch.cancel();
        eventually(() -> !cluster.requests("GET", "/pods/" + name).isEmpty());
        outage.remove();

        retryUntil(() -> cluster.pod(name) == null);
        assertThat(observer.outcomes).noneMatch(outcome -> outcome.phase() == Phase.Cancelled);
    }

    @Test
    void aReleasedAttemptLeavesItsPodToTheNextWatch() {
        runUntilStarted(step(""));
        ScriptedObserver next = new ScriptedObserver();
        next.submittedBefore = true;

        var unused = runner.run(step(""), next);
        watch.release();
        eventually(() -> next.progress.equals("running"));
        cluster.log(name, "done");
        cluster.exit(name, 1);

        retryUntil(() -> !next.outcomes.isEmpty());
        assertThat(next.outcomes.get(0).exitCode()).isEqualTo(1);
        assertThat(observer.outcomes).isEmpty();
        assertThat(cluster.requests("DELETE", "")).isEmpty();
        assertThat(podCreations()).hasSize(1);
    }
}
