package dev.stoker.runners.kubernetes;

import static dev.stoker.runners.kubernetes.testing.MockCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.fixtures.OutputSpecs;
import dev.stoker.fixtures.Specs;
import dev.stoker.runners.kubernetes.testing.MockCluster;
import dev.stoker.runners.kubernetes.testing.PodStatuses;
import dev.stoker.runners.kubernetes.testing.TestPods;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaimBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodCondition;
import io.fabric8.kubernetes.api.model.PodConditionBuilder;
import io.fabric8.kubernetes.api.model.PodStatus;
import io.fabric8.kubernetes.api.model.PodStatusBuilder;
import io.fabric8.kubernetes.api.model.SecretBuilder;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** How a step's pod waits, ends or is taken away, and what outcome that gives. */
class PodEndTest extends OnMockCluster {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ImagePullBackOff           | 90 | ImagePull
            CreateContainerConfigError | 30 | Misconfigured
            """)
    void whatIsMissingIsNamedWhileItWaitsAndWhenItFails(String reason, int seconds, Cause cause) {
        run(step(""));
        awaitSubmitted();
        cluster.setStatus(name, PodStatuses.waiting(reason, "absent-thing"));
        eventually(() -> observer.progress.matches("pending: .*absent-thing"));

        fireTimer(Duration.ofSeconds(seconds));

        assertThat(outcome().cause()).isEqualTo(cause);
        assertThat(outcome().message()).contains("absent-thing");
    }

    @Test
    void aPullThatRecoversIsNoFailure() {
        run(step(""));
        awaitSubmitted();
        cluster.setStatus(name, PodStatuses.waiting("ErrImagePull", "timeout"));
        awaitProgress("pending: cannot pull");
        cluster.start(name);
        awaitProgress("running");

        cluster.scheduler.advance(Duration.ofMinutes(5));
        cluster.exit(name, 0);

        assertThat(outcome().phase()).isEqualTo(Phase.Succeeded);
    }

    @Test
    void aSlowPullAfterAFailedOneSucceeds() {
        run(step(""));
        failPull(awaitSubmitted(), "503 Service Unavailable");
        awaitProgress("pending: cannot pull");

        cluster.scheduler.advance(Duration.ofSeconds(135));
        failPull(cluster.pod(name), "429 Too Many Requests");
        eventually(() -> observer.progress.endsWith("Requests"));
        cluster.start(name);
        awaitProgress("running");
        cluster.exit(name, 0);

        assertThat(outcome().phase()).isEqualTo(Phase.Succeeded);
    }

    @Test
    void aMisspeltImageFailsAtItsSecondPull() {
        run(step(""));
        failPull(awaitSubmitted(), "busybox: not found");
        awaitProgress("pending: cannot pull");

        failPull(cluster.pod(name), "busybox: not found");

        assertThat(outcome().cause()).isEqualTo(Cause.ImagePull);
    }

    private void failPull(Pod pod, String why) {
        cluster.event(pod, "Warning", "Failed", "Failed to pull image \"busybox\": " + why);
        PodStatus status = PodStatuses.waiting("ErrImagePull", why);
        status.getContainerStatuses().get(0).setImage("busybox");
        cluster.setStatus(name, status);
    }

    @Test
    void aVolumeThatOnlyAnEventCallsMissingFailsTheAttempt() {
        run(step(""));
        cluster.event(awaitSubmitted(), "Warning", "FailedMount", "configmap \"absent-map\" not found");

        fireTimer(Duration.ofSeconds(30));

        assertThat(outcome().message()).startsWith("a volume cannot be mounted: configmap \"absent-map\"");
    }

    @Test
    void aClaimThatOnlyTheSchedulerCallsMissingIsWaitedFor() {
        cluster.create(new PersistentVolumeClaimBuilder()
                .withNewMetadata()
                .withName("data")
                .endMetadata()
                .build());
        run(Specs.of("{image: busybox, script: work, pendingTimeout: 10m}"));
        awaitSubmitted();
        PodCondition unscheduled = new PodConditionBuilder()
                .withType("PodScheduled")
                .withStatus("False")
                .withMessage("0/1 nodes are available: persistentvolumeclaim \"data\" not found. not found")
                .build();
        cluster.setStatus(
                name, new PodStatusBuilder().withConditions(unscheduled).build());
        awaitProgress("pending: the cluster has yet to notice that 'data' exists");

        fireTimer(Duration.ofMinutes(10));

        assertThat(outcome().cause()).isEqualTo(Cause.Unschedulable);
    }

    @Test
    void aSecretThatComesBetweenTheKubeletsTriesIsWaitedFor() {
        run(step(""));
        cluster.event(awaitSubmitted(), "Warning", "FailedMount", "secret \"late\" not found");
        eventually(() -> cluster.scheduler.hasTimerIn(Duration.ofMillis(30_001)));
        cluster.create(new SecretBuilder()
                .withNewMetadata()
                .withName("late")
                .endMetadata()
                .build());

        cluster.scheduler.advance(Duration.ofSeconds(31));

        awaitProgress("pending: the cluster has yet to notice that 'late' exists");
        cluster.start(name);
        awaitProgress("running");
    }

    @Test
    void aSecretThatTheWorkerMayNotReadCountsAsMissing() {
        cluster.fail("GET", "/secrets/hidden", 403, "forbidden");
        run(step(""));
        cluster.event(awaitSubmitted(), "Warning", "FailedMount", "secret \"hidden\" not found");

        fireTimer(Duration.ofSeconds(30));

        assertThat(outcome().message()).startsWith("a volume cannot be mounted: secret \"hidden\"");
    }

    @Test
    void aPodThatFitsNoNodeFailsAtItsOwnLimit() {
        run(Specs.of("{image: busybox, script: work, timeout: 1s, pendingTimeout: 20s}"));
        awaitSubmitted();
        PodCondition unscheduled = new PodConditionBuilder()
                .withType("PodScheduled")
                .withStatus("False")
                .withMessage("0/1 nodes are available: 1 Insufficient cpu.")
                .build();
        cluster.setStatus(
                name, new PodStatusBuilder().withConditions(unscheduled).build());
        awaitProgress("pending: no node has room");

        fireTimer(Duration.ofSeconds(20));

        assertThat(outcome().cause()).isEqualTo(Cause.Unschedulable);
    }

    @Test
    void aFailureComesWithTheLastLinesOfItsLog() {
        cluster.create(TestPods.step(ref));
        cluster.log(name, "reading", "no such table");
        cluster.exit(name, 3);
        run(step(""));

        assertThat(outcome().exitCode()).isEqualTo(3);
        assertThat(outcome().lastLines()).containsExactly("reading", "no such table");
    }

    @Test
    void aSidecarNeitherDecidesNorDelaysTheEnd() {
        runUntilStarted(step("pod: {spec: {containers: [{name: a-proxy, image: proxy}]}}"));
        Instant now = cluster.clock.instant();
        PodStatus status = PodStatuses.running(now);
        status.getContainerStatuses().get(0).setName("a-proxy");
        status.getContainerStatuses().addAll(PodStatuses.exited(0, now, now).getContainerStatuses());
        cluster.setStatus(name, status);

        assertThat(outcome().phase()).isEqualTo(Phase.Succeeded);
    }

    @Test
    void aKillForMemoryNamesTheLimit() {
        runUntilStarted(step("resources: {memory: 64Mi}"));
        terminate(name, 137, "OOMKilled", null);

        assertThat(outcomeAfterRetries().message())
                .isEqualTo("killed at its 64Mi limit; set retry.memory or raise resources.memory");
    }

    @Test
    void exitZeroWhileBeingDeletedIsNoSuccess() {
        runUntilStarted(step(""));
        markDeleted(name);
        cluster.exit(name, 0);

        assertThat(outcomeOfFailure().cause()).isEqualTo(Cause.PodDeleted);
    }

    @Test
    void anEvictionWhoseEventComesAfterTheExitIsSeen() {
        Pod pod = runUntilStarted(step("resources: {ephemeralStorage: 1Mi}"));
        cluster.exit(name, 0);
        eventually(() -> cluster.scheduler.hasTimerIn(Duration.ofMillis(1001)));

        cluster.event(pod, "Warning", "Evicted", "Pod ephemeral local storage usage exceeds the total limit");

        assertThat(outcomeAfterRetries().cause()).isEqualTo(Cause.Evicted);
    }

    @Test
    void aPodThatIsDeletedByForceHasTimeToDieBeforeItsRetry() {
        runUntilStarted(step(""));
        cluster.remove(name);

        fireTimer(Duration.ofSeconds(4));

        assertThat(outcomeAfterRetries().cause()).isEqualTo(Cause.PodDeleted);
        assertThat(podCreations()).hasSize(1);
    }

    @Test
    void aPodOnADeadNodeIsGivenUp() {
        runUntilStarted(step(""));
        markDeleted(name);

        fireTimer(Duration.ofSeconds(60));

        assertThat(outcome().cause()).isEqualTo(Cause.NodeLost);
    }

    @Test
    void anEndThatASilentWatchHidesIsFoundByAList() {
        runUntilStarted(step(""));
        cluster.silenceWatches();
        cluster.exit(name, 0);

        assertThat(outcomeAfterRetries().phase()).isEqualTo(Phase.Succeeded);
    }

    @Test
    void aWorkerThatMayNoLongerListPodsSaysSoAndWaits() {
        runUntilStarted(step(""));
        MockCluster.Rule forbidden = cluster.fail("GET", "/pods", 403, "cannot list resource \"pods\"");
        retryUntil(() -> observer.progress.startsWith("running: the worker can no longer see its pod"));

        forbidden.remove();

        retryUntil(() -> observer.progress.equals("running"));
        assertThat(observer.outcomes).isEmpty();
    }

    @Test
    void noVerdictIsGivenWhileThePodsEventsCannotBeRead() {
        Pod pod = runUntilStarted(step(""));
        MockCluster.Rule outage = cluster.fail("GET", "/events", 503, "restarting");
        cluster.event(pod, "Normal", "Preempting", "for a critical pod");
        cluster.exit(name, 143);
        awaitProgress("pending: the Kubernetes API is failing");

        outage.remove();

        assertThat(outcomeAfterRetries().cause()).isEqualTo(Cause.Preempted);
    }

    @Test
    void printedOutputsAreReadFromTheLog() {
        AttemptSpec spec = endedWithPrintedOutput();
        run(spec);

        assertThat(outcome().outputs()).isEqualTo(Map.of("v", "1"));
    }

    @Test
    void printedOutputsWaitForALogThatIsUnavailable() {
        MockCluster.Rule outage = cluster.fail("GET", "/log", 503, "restarting");
        run(endedWithPrintedOutput());
        retryUntil(() -> observer.progress.contains("the Kubernetes API is failing"));

        outage.remove();

        assertThat(outcomeAfterRetries().outputs()).isEqualTo(Map.of("v", "1"));
    }

    @ParameterizedTest
    @CsvSource({"404, PodDeleted", "500, NodeLost"})
    void printedOutputsThatCannotBeReadAreNoSuccess(int code, Cause cause) {
        cluster.fail("GET", "/log", code, "no log");
        run(endedWithPrintedOutput());

        cluster.advanceUntil(Duration.ofSeconds(10), () -> !observer.outcomes.isEmpty());

        assertThat(outcome().cause()).isEqualTo(cause);
    }

    private AttemptSpec endedWithPrintedOutput() {
        AttemptSpec spec =
                OutputSpecs.of("{image: busybox, command: [work]}", ref.number(), List.of("v"), List.of("v"));
        cluster.create(TestPods.step(ref));
        cluster.log(name, spec.outputMark() + "v=1" + spec.outputMark());
        cluster.exit(name, 0);
        return spec;
    }
}
