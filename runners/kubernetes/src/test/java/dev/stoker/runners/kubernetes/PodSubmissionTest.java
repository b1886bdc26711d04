package dev.stoker.runners.kubernetes;

import static dev.stoker.runners.kubernetes.testing.MockCluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.Unavailable;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.fixtures.OutputSpecs;
import dev.stoker.fixtures.Specs;
import dev.stoker.runners.kubernetes.pods.Mounts;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.runners.kubernetes.testing.MockCluster;
import dev.stoker.runners.kubernetes.testing.TestPods;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Removal;
import io.fabric8.kubernetes.api.model.Pod;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** How a step comes to have exactly one pod, or none. */
class PodSubmissionTest extends OnMockCluster {
    @Test
    void aStepGetsItsFilesAndItsPodWithNoLookUpFirst() {
        runUntilStarted(step("files: [data.txt]"));
        terminate(name, 0, "Completed", "rows=3\n");

        assertThat(outcome()).isEqualTo(Outcome.succeeded(Map.of("rows", "3")));
        assertThat(cluster.requests("POST", ""))
                .map(request -> request.path().replaceFirst(".*/", ""))
                .containsExactly("configmaps", "pods");
        assertThat(podCreations().get(0).parameter("fieldValidation")).isEqualTo("Strict");
        assertThat(cluster.requests())
                .filteredOn(request -> request.is("GET", "/pods/" + name) || request.is("POST", "/pods"))
                .first()
                .matches(request -> request.method().equals("POST"));
    }

    @Test
    void aFullQuotaIsWaitedFor() {
        MockCluster.Rule quota = cluster.fail("POST", "/pods", 403, QUOTA_FULL);
        run(step(""));
        awaitProgress("pending: waiting for quota: exceeded quota");

        quota.remove();

        retryUntil(() -> observer.progress.equals("pending"));
        assertThat(cluster.pod(name)).isNotNull();
    }

    @Test
    void aQuotaThatStaysFullFailsTheAttemptAtItsLimit() {
        cluster.fail("POST", "/pods", 403, QUOTA_FULL);
        run(Specs.of("{image: busybox, script: work, pendingTimeout: 2s}"));

        assertThat(outcomeAfterRetries().cause()).isEqualTo(Cause.Unschedulable);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            403 | exceeded quota: q, requested: requests.memory=2Gi, used: requests.memory=0, limited: requests.memory=1Gi
            403 | serviceaccount "absent" not found
            400 | strict decoding error: unknown field "spec.hostnme"
            """)
    void whatTheClusterWillNeverAdmitFailsAtOnce(int code, String message) {
        cluster.fail("POST", "/pods", code, message);
        run(step(""));

        assertThat(outcome()).isEqualTo(Outcome.failed(Cause.Misconfigured, "the cluster refused it: " + message));
    }

    @ParameterizedTest
    @ValueSource(ints = {401, 409, 429, 500, 503})
    void aFailingServerIsWaitedFor(int code) {
        MockCluster.Rule outage = cluster.fail("POST", "/pods", code, "trouble");
        run(step(""));
        eventually(() -> observer.progress.matches("pending: .*: trouble"));

        outage.remove();

        retryUntil(() -> observer.submissions.get() == 1);
        assertThat(observer.outcomes).isEmpty();
    }

    @Test
    void aServerThatIsDownFromTheStartIsWaitedFor() {
        MockCluster.Rule outage = cluster.fail("GET", "", 503, "starting");
        run(step(""));
        awaitProgress("pending: the Kubernetes API is failing");

        outage.remove();

        retryUntil(() -> observer.submissions.get() == 1);
        assertThat(podCreations()).hasSize(1);
    }

    @Test
    void aCreationWhoseAnswerIsLostMakesOnePod() {
        cluster.loseAnswer("POST", "/configmaps");
        cluster.loseAnswer("POST", "/pods");
        run(step("files: [data.txt]"));

        eventually(() -> observer.progress.equals("pending"));
        assertThat(observer.submissions).hasValue(1);
        assertThat(cluster.requests("DELETE", "")).isEmpty();
    }

    @Test
    void aFullQuotaDoesNotHideAnObjectThatExists() {
        AttemptSpec spec = step("files: [data.txt]");
        cluster.create(Mounts.file(TestPods.LABELS, ref.run(), spec.files().get("data.txt"), new byte[1]));
        cluster.fail("POST", "/configmaps", 403, QUOTA_FULL);
        run(spec);

        assertThat(awaitSubmitted()).isNotNull();
    }

    @Test
    void aRestrictedNamespaceGetsAPodThatIsNotRoot() {
        cluster.fail("POST", "/pods", 1, 403, "violates PodSecurity \"restricted:latest\"");
        run(step(""));
        assertThat(awaitSubmitted().getSpec().getSecurityContext().getRunAsUser())
                .isEqualTo(185);

        AttemptSpec next = OutputSpecs.of("{image: busybox, script: work}", 3, List.of(), List.of());
        var unused = runner.run(next, new ScriptedObserver());

        assertThat(cluster.awaitPod(next.ref().name())
                        .getSpec()
                        .getSecurityContext()
                        .getRunAsNonRoot())
                .isTrue();
        assertThat(podCreations()).hasSize(3);
    }

    @Test
    void thePolicyIsCheckedBeforeAnythingIsCreated() {
        runner = newRunner(Policy.DEFAULT);
        run(step("files: [data.txt], pod: {spec: {hostNetwork: true}}"));

        assertThat(outcome().message()).contains("by the rule 'hostNamespaces'");
        assertThat(cluster.requests("POST", "")).isEmpty();
    }

    @Test
    void aStoreThatIsDownIsWaitedFor() {
        observer.fileFailure = new Unavailable("the store is down");
        run(step("files: [data.txt]"));
        awaitProgress("pending: the store is down");

        observer.fileFailure = io.grpc.Status.UNAVAILABLE.asRuntimeException();
        retryUntil(() -> observer.progress.startsWith("pending: Temporal cannot be reached"));
        observer.fileFailure = null;

        retryUntil(() -> observer.submissions.get() == 1);
        assertThat(observer.outcomes).isEmpty();
    }

    @Test
    void aBugInTheRunnerEndsTheAttempt() {
        observer.fileFailure = new IllegalStateException("a planted bug");
        run(step("files: [data.txt]"));

        assertThat(outcome().message()).startsWith("Stoker could not run it").contains("a planted bug");
    }

    @Test
    void aWorkerThatMayBeStaleCreatesNothing() {
        AtomicBoolean current = new AtomicBoolean();
        observer.current = current::get;
        run(step(""));
        eventually(() -> cluster.scheduler.hasTimerIn(Duration.ofMillis(1001)));
        assertThat(podCreations()).isEmpty();

        current.set(true);

        retryUntil(() -> observer.submissions.get() == 1);
    }

    @Test
    void aPodOfAnEarlierTryIsAdopted() {
        cluster.create(TestPods.step(ref));
        cluster.exit(name, 0);
        run(step(""));

        assertThat(outcome().phase()).isEqualTo(Phase.Succeeded);
        assertThat(podCreations()).isEmpty();
    }

    @Test
    void aPodThatWentWhileNoWorkerWatchedIsNotCreatedAgain() {
        observer.submittedBefore = true;
        run(step(""));

        assertThat(outcome().cause()).isEqualTo(Cause.PodDeleted);
        assertThat(podCreations()).isEmpty();
    }

    @Test
    void aPodThatOnlyItsEventsRememberStillCountsAsTheAttempt() {
        cluster.event(cluster.create(TestPods.step(ref)), "Normal", "Started", "Started container main");
        cluster.remove(name);
        observer.takenOverAt = cluster.clock.instant();
        run(step(""));

        assertThat(outcome().cause()).isEqualTo(Cause.PodDeleted);
        assertThat(podCreations()).isEmpty();
    }

    @Test
    void aTakeoverWithNoSignOfAPodCreatesOne() {
        observer.takenOverAt = cluster.clock.instant();
        run(step(""));

        assertThat(awaitSubmitted()).isNotNull();
    }

    @Test
    void aStrangersPodIsNeitherAdoptedNorDeleted() {
        Pod stranger = TestPods.step(ref);
        stranger.getMetadata().setLabels(Map.of());
        cluster.create(stranger);
        run(step(""));

        assertThat(outcome().message()).contains("is not this attempt's");
        assertThat(runner.remove(Removal.of(ref))).succeedsWithin(Duration.ofMinutes(1));
        assertThat(cluster.pod(name)).isNotNull();
    }
}
