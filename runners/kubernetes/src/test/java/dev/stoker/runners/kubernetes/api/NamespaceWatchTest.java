package dev.stoker.runners.kubernetes.api;

import static dev.stoker.runners.kubernetes.testing.MockCluster.NAMESPACE;
import static dev.stoker.runners.kubernetes.testing.MockCluster.eventually;
import static dev.stoker.runners.kubernetes.testing.TestPods.LABELS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.kubernetes.testing.MockCluster;
import dev.stoker.runners.kubernetes.testing.TestClock;
import dev.stoker.runners.kubernetes.testing.TestPods;
import dev.stoker.workflows.state.AttemptRef;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.time.Instant;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class NamespaceWatchTest {
    private static final AttemptRef ATTEMPT = TestPods.attempt("load");
    private static final String NAME = ATTEMPT.name();

    @RegisterExtension
    final MockCluster cluster = new MockCluster();

    private final AtomicInteger notifications = new AtomicInteger();
    private NamespaceWatch watch;
    private Pod pod;

    @BeforeEach
    void open() {
        pod = cluster.create(TestPods.step(ATTEMPT));
        watch = new NamespaceWatch(
                cluster.newApi(), NAMESPACE, LABELS.ofInstallation(), cluster.scheduler, cluster.clock);
        watch.pods().listen(NAME, (changed, gone) -> notifications.incrementAndGet());
        cluster.awaitPodWatch();
    }

    @AfterEach
    void close() {
        watch.close();
    }

    @Test
    void aSilentWatchIsNoticedByAListAndReplaced() {
        cluster.silenceWatches();

        cluster.advanceUntil(NamespaceWatch.RELIST_PERIOD, () -> {
            cluster.start(NAME);
            return cluster.requests("WATCH", "/pods").size() > 1;
        });

        assertThat(watch.pods().get(NAME).filter(Pods::isRunning)).isPresent();
    }

    @Test
    void aDeletionThatTheWatchMissedIsFoundByAList() {
        cluster.silenceWatches();
        cluster.remove(NAME);

        cluster.advanceUntil(NamespaceWatch.RELIST_PERIOD, () -> notifications.get() > 0);

        assertThat(watch.pods().get(NAME)).isEmpty();
    }

    @Test
    void aPodCreatedDuringAListIsNotTakenForDeleted() {
        cluster.silenceWatches();
        Pod late = TestPods.step(TestPods.attempt("late"));
        late.getMetadata().setUid("late");
        late.getMetadata().setResourceVersion("1000");
        cluster.intercept("GET", "/pods", 1, request -> {
            watch.pods().offer(late);
            return null;
        });

        eventually(() -> {
            watch.checkWatch();
            return watch.pods().get(TestPods.name(late)).isPresent();
        });

        assertThat(watch.pods().all()).hasSize(2);
    }

    @Test
    void losingTheRightToListIsReportedUntilItIsBack() {
        MockCluster.Rule forbidden = cluster.fail("GET", "/pods", 403, "pods is forbidden");
        cluster.advanceUntil(
                NamespaceWatch.RELIST_PERIOD,
                () -> notifications.get() > 0 && watch.listFailure().isPresent());

        forbidden.remove();
        cluster.advanceUntil(
                NamespaceWatch.RELIST_PERIOD, () -> watch.listFailure().isEmpty());

        assertThat(watch.pods().get(NAME)).isPresent();
    }

    @Test
    void aWarningNotifiesThePodsListenerAndOtherEventsAreFetchedOnRequest() {
        cluster.event(pod, "Normal", "Pulling", "pulling the image");
        cluster.event(pod, "Warning", "FailedMount", "no such secret");

        eventually(() -> notifications.get() > 0);

        assertThat(watch.warnings(pod)).extracting(event -> event.getReason()).containsExactly("FailedMount");
        assertThat(watch.events(pod)).hasSize(2);
    }

    @Test
    void oneListOfStartedPodsAnswersAllWhoAskedBeforeIt() {
        Instant takenOver = cluster.clock.instant().minusSeconds(1);
        assertThat(watch.hasStarted(NAME, takenOver)).isFalse();
        cluster.event(pod, "Normal", "Started", "");

        assertThat(watch.hasStarted(NAME, takenOver)).isFalse();
        assertThat(watch.hasStarted(NAME, cluster.clock.instant())).isTrue();
    }

    @Test
    void eventsThatAreForbiddenCountAsNoneButAnOutageDoesNot() {
        cluster.event(pod, "Normal", "Started", "");
        cluster.fail("GET", "/events", 403, "events is forbidden");
        assertThat(watch.events(pod)).isEmpty();
        assertThat(watch.hasStarted(NAME, TestClock.START)).isFalse();

        cluster.fail("GET", "/events", 503, "etcd is down");
        assertThatThrownBy(() -> watch.events(pod)).isInstanceOf(KubernetesClientException.class);
        assertThatThrownBy(() -> watch.hasStarted(NAME, TestClock.START)).isInstanceOf(KubernetesClientException.class);
    }
}
