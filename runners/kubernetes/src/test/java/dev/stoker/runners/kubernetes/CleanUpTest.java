package dev.stoker.runners.kubernetes;

import static dev.stoker.runners.kubernetes.testing.MockCluster.NAMESPACE;
import static dev.stoker.runners.kubernetes.testing.MockCluster.eventually;
import static dev.stoker.runners.kubernetes.testing.TestPods.LABELS;
import static dev.stoker.runners.kubernetes.testing.TestPods.RUN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.access.NamespaceShares;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.api.NamespaceWatch;
import dev.stoker.runners.kubernetes.api.PodCache;
import dev.stoker.runners.kubernetes.diagnosis.Diagnosis;
import dev.stoker.runners.kubernetes.logs.PodLogs;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.runners.kubernetes.testing.MockCluster;
import dev.stoker.runners.kubernetes.testing.PodStatuses;
import dev.stoker.runners.kubernetes.testing.TestClock;
import dev.stoker.runners.kubernetes.testing.TestPods;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.Removal;
import dev.stoker.workflows.state.RunRef;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.ConfigMapBuilder;
import io.fabric8.kubernetes.api.model.ContainerBuilder;
import io.fabric8.kubernetes.api.model.DeleteOptions;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaimBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.ServiceBuilder;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CleanUpTest {
    private static final AttemptRef ATTEMPT = TestPods.attempt("load");
    private static final String NAME = ATTEMPT.name();
    private static final Instant TOMORROW = TestClock.START.plus(Duration.ofDays(1));

    @RegisterExtension
    final MockCluster cluster = new MockCluster();

    private Store store;
    private PodCache cache;
    private NamespaceWatch watch;
    private CleanUp cleanUp;

    @BeforeEach
    void open(@TempDir Path folder) {
        KubeApi api = cluster.newApi();
        store = new Store(folder);
        watch = new NamespaceWatch(api, NAMESPACE, LABELS.ofInstallation(), cluster.scheduler, cluster.clock);
        cache = watch.pods();
        PodRecords records = new PodRecords(
                cache,
                new KnownRuns(new NamespaceShares(store)),
                new PodLogs(api, store, cluster.scheduler, cluster.clock),
                new PodMeter(api, NAMESPACE, LABELS.ofInstallation(), cache, store, cluster.clock));
        cleanUp = new CleanUp(
                LABELS,
                new PodLookup(api, NAMESPACE, cache),
                records,
                OnMockCluster.mover(api, store, cluster),
                cluster.scheduler,
                cluster.clock);
        cluster.awaitPodWatch();
    }

    @AfterEach
    void close() {
        watch.close();
    }

    @Test
    void anEndedPodIsDeletedOnlyAfterItsLogAndUsageAreSaved() throws IOException {
        ended(TestPods.step(ATTEMPT), "first", "last");
        AtomicBoolean savedAtDeletion = new AtomicBoolean();
        cluster.intercept("DELETE", NAME, 1, request -> {
            savedAtDeletion.set(
                    store.log(ATTEMPT, "step").toFile().length() > 0 && Files.exists(store.usage(ATTEMPT, "step")));
            return null;
        });

        await(cleanUp.removeAttempt(Removal.of(ATTEMPT)));

        assertThat(savedAtDeletion).isTrue();
        assertThat(savedLog("step")).contains("first", "last");
        assertThat(gracePeriods(NAME)).containsExactly(0L);
        assertThat(cluster.pod(NAME)).isNull();
    }

    @Test
    void aRunningPodGetsItsGracePeriodAndItsLastWordsAreSaved() throws IOException {
        Pod pod = TestPods.step(ATTEMPT);
        pod.getSpec().setTerminationGracePeriodSeconds(45L);
        running(pod);

        CompletableFuture<Void> removal = cleanUp.removeAttempt(Removal.of(ATTEMPT));
        assertThat(cluster.pod(NAME).isMarkedForDeletion()).isTrue();
        assertThat(removal).isNotDone();
        cluster.log(NAME, "saving my work");
        cluster.exit(NAME, 143);
        await(removal);

        assertThat(savedLog("step")).containsOnlyOnce("saving my work");
        assertThat(gracePeriods(NAME)).containsExactly(45L, 0L);
    }

    @Test
    void aCancellationAndTheCleanUpsAfterItStopThePodOnce() {
        running(TestPods.step(ATTEMPT));

        CompletableFuture<Void> all = CompletableFuture.allOf(
                cleanUp.removeAttempt(Removal.of(ATTEMPT)),
                cleanUp.removeAttempt(Removal.of(ATTEMPT)),
                cleanUp.removeRun(RUN, null));
        assertThat(gracePeriods(NAME)).containsExactly(30L);
        cluster.exit(NAME, 143);
        await(all);

        assertThat(gracePeriods(NAME)).containsExactly(30L, 0L);
    }

    @Test
    void aRemovalThatFoundNoPodDoesNotStandForAPodMadeAfterIt() {
        await(cleanUp.removeAttempt(Removal.of(ATTEMPT)));
        ended(TestPods.step(ATTEMPT));

        await(cleanUp.removeAttempt(Removal.of(ATTEMPT)));

        assertThat(cluster.pod(NAME)).isNull();
    }

    @Test
    void aStopThatFailedIsCarriedOutByItsRetry() {
        running(TestPods.step(ATTEMPT));
        MockCluster.Rule outage = cluster.fail("DELETE", NAME, 503, "etcd is down");
        assertThatThrownBy(() -> await(cleanUp.removeAttempt(Removal.of(ATTEMPT))))
                .hasMessageContaining("etcd is down");
        outage.remove();

        CompletableFuture<Void> retry = cleanUp.removeAttempt(Removal.of(ATTEMPT));
        cluster.exit(NAME, 143);
        await(retry);

        assertThat(cluster.pod(NAME)).isNull();
    }

    @Test
    void aFinalDeleteThatFailedIsCarriedOutByItsRetry() throws IOException {
        ended(TestPods.step(ATTEMPT), "once");
        MockCluster.Rule outage = cluster.fail("DELETE", NAME, 503, "etcd is down");
        assertThatThrownBy(() -> await(cleanUp.removeAttempt(Removal.of(ATTEMPT))))
                .hasCauseInstanceOf(KubernetesClientException.class);
        outage.remove();

        await(cleanUp.removeAttempt(Removal.of(ATTEMPT)));

        assertThat(cluster.pod(NAME)).isNull();
        assertThat(savedLog("step")).containsOnlyOnce("once");
    }

    @Test
    void aPodOnALostNodeIsDeletedByForceAfterItsGracePeriod() {
        running(TestPods.step(ATTEMPT));
        Duration limit = Duration.ofSeconds(30).plus(Diagnosis.LOST_AFTER);

        CompletableFuture<Void> removal = cleanUp.removeAttempt(Removal.of(ATTEMPT));
        assertThat(cluster.scheduler.hasTimerIn(limit)).isTrue();
        cluster.scheduler.advance(limit);
        await(removal);

        assertThat(gracePeriods(NAME)).containsExactly(30L, 0L);
        assertThat(store.usage(ATTEMPT, "step")).exists();
    }

    @Test
    void aWorkerThatTakesOverAStopKeepsItsDeadline() {
        running(TestPods.step(ATTEMPT));
        cluster.edit(
                NAME,
                pod -> pod.getMetadata()
                        .setDeletionTimestamp(TestClock.START.plusSeconds(7).toString()));
        eventually(() -> cache.get(NAME).orElseThrow().isMarkedForDeletion());

        assertThat(cleanUp.removeAttempt(Removal.of(ATTEMPT))).isNotDone();

        assertThat(cluster.scheduler.hasTimerIn(Diagnosis.LOST_AFTER.plusSeconds(7)))
                .isTrue();
    }

    @Test
    void aPodThatSomebodyElseDeletesDuringTheStopEndsTheWait() {
        running(TestPods.step(ATTEMPT));
        CompletableFuture<Void> removal = cleanUp.removeAttempt(Removal.of(ATTEMPT));

        cluster.remove(NAME);
        await(removal);

        assertThat(store.usage(ATTEMPT, "step")).exists();
    }

    @Test
    void aLogThatCannotBeReadDelaysTheDeletionOnlyUntilItsTimeout() {
        ended(TestPods.step(ATTEMPT));
        cluster.fail("GET", "/log", 500, "the node does not answer");

        CompletableFuture<Void> removal = cleanUp.removeAttempt(Removal.of(ATTEMPT));
        eventually(() -> cluster.scheduler.hasTimerIn(PodRemover.LOG_TIMEOUT));
        assertThat(cluster.pod(NAME)).isNotNull();
        cluster.scheduler.advance(PodRemover.LOG_TIMEOUT);
        await(removal);

        assertThat(cluster.pod(NAME)).isNull();
    }

    @Test
    void aSidecarThatOutlivesItsStepGetsAShortGracePeriod() {
        Pod pod = TestPods.step(ATTEMPT);
        pod.getSpec()
                .getContainers()
                .add(new ContainerBuilder().withName("istio-proxy").build());
        cluster.create(pod);
        var status = PodStatuses.exited(0, TestClock.START, TestClock.START);
        status.setPhase("Running");
        awaitCached(cluster.setStatus(NAME, status));

        CompletableFuture<Void> removal = cleanUp.removeAttempt(Removal.of(ATTEMPT));
        eventually(() -> cluster.scheduler.hasTimerIn(PodRemover.DELETION_TIMEOUT));
        assertThat(removal).isNotDone();
        cluster.remove(NAME);
        await(removal);

        assertThat(gracePeriods(NAME)).containsExactly(2L);
    }

    @Test
    void aDriverGoesWithItsExecutorsAndObjectsAndAllTheirLogsAreSaved() throws IOException {
        ended(TestPods.driver(ATTEMPT), "from the driver");
        String executor = running(TestPods.executor(ATTEMPT, 1));
        cluster.log(executor, "from the executor");
        cluster.create(new ServiceBuilder().withMetadata(LABELS.meta(ATTEMPT)).build());
        cluster.create(
                new ConfigMapBuilder().withMetadata(LABELS.meta(RUN, "shipped")).build());

        CompletableFuture<Void> removal = cleanUp.removeAttempt(Removal.of(ATTEMPT));
        eventually(() -> cluster.pod(executor).isMarkedForDeletion());
        cluster.exit(executor, 143);
        await(removal);

        assertThat(gracePeriods(executor)).containsExactly(2L, 0L);
        assertThat(savedLog("driver")).contains("from the driver");
        assertThat(savedLog("executor-1")).containsOnlyOnce("from the executor");
        assertThat(cluster.get(Service.class, NAME)).isNull();
        assertThat(cluster.get(ConfigMap.class, "shipped")).isNotNull();
    }

    @ParameterizedTest(name = "the watch is behind: {0}")
    @ValueSource(booleans = {false, true})
    void anExecutorThatGoesWithItsDriverHasItsUsageSavedBeforeTheCleanUpEnds(boolean watchIsBehind) {
        ended(TestPods.driver(ATTEMPT));
        String executor = ended(TestPods.executor(ATTEMPT, 1));
        if (watchIsBehind) {
            cluster.silenceWatches();
        }
        cluster.intercept("DELETE", "/pods/" + NAME, 1, request -> {
            cluster.remove(executor);
            return null;
        });

        CompletableFuture<Boolean> savedByThen = cleanUp.removeAttempt(Removal.of(ATTEMPT))
                .thenApply(done -> Files.exists(store.usage(ATTEMPT, "executor-1")));
        eventually(() -> cluster.pod(NAME) == null);
        cluster.advanceUntil(DeletedPods.LOG_END_DELAY, savedByThen::isDone);

        assertThat(savedByThen).isCompletedWithValue(true);
    }

    @Test
    void aRunDoesNotCloseBeforeTheUsageOfADeletedExecutorIsSaved() {
        cache.claim(ATTEMPT, Role.DRIVER);
        String executor = ended(TestPods.executor(ATTEMPT, 1));
        cluster.remove(executor);
        eventually(() -> cache.get(executor).isEmpty());

        CompletableFuture<Boolean> savedByThen =
                cleanUp.removeRun(RUN, null).thenApply(done -> Files.exists(store.usage(ATTEMPT, "executor-1")));
        assertThat(savedByThen).isNotDone();
        cluster.scheduler.advance(DeletedPods.LOG_END_DELAY);
        eventually(savedByThen::isDone);

        assertThat(savedByThen).isCompletedWithValue(true);
    }

    @Test
    void whatWasMadeForADriverThatNeverCameIsDeleted() {
        cluster.create(new ServiceBuilder().withMetadata(LABELS.meta(ATTEMPT)).build());

        await(cleanUp.removeAttempt(Removal.of(ATTEMPT)));

        assertThat(cluster.get(Service.class, NAME)).isNull();
    }

    @Test
    void aKeptPodAndWorkspaceOutlastTheRun() throws IOException {
        ended(TestPods.step(ATTEMPT), "it failed");
        String other = ended(TestPods.step(TestPods.attempt("other")));
        createRunObjects();

        await(cleanUp.removeAttempt(new Removal(ATTEMPT, TOMORROW, null, null, null, null, null)));
        await(cleanUp.removeRun(RUN, TOMORROW));

        assertThat(savedLog("step")).contains("it failed");
        assertThat(Labels.keptUntil(cluster.pod(NAME))).isEqualTo(TOMORROW);
        assertThat(Labels.keptUntil(cluster.get(PersistentVolumeClaim.class, "workspace")))
                .isEqualTo(TOMORROW);
        assertThat(cluster.pod(other)).isNull();
        assertThat(cluster.get(ConfigMap.class, "shipped")).isNull();
    }

    @Test
    void aRunGoesWithAllItsObjectsAndNoOthers() {
        ended(TestPods.step(ATTEMPT));
        createRunObjects();
        RunRef otherRun = new RunRef("nightly-2", "ffff0000", "nightly", "kubernetes", NAMESPACE);
        String others = ended(TestPods.step(new AttemptRef(otherRun, "load", 1)));

        await(cleanUp.removeRun(RUN, null));

        assertThat(cluster.pod(NAME)).isNull();
        assertThat(cluster.get(PersistentVolumeClaim.class, "workspace")).isNull();
        assertThat(cluster.get(ConfigMap.class, "shipped")).isNull();
        assertThat(cluster.pod(others)).isNotNull();
    }

    @Test
    void aStrangersPodWithTheAttemptsNameIsLeftAlone() {
        Pod stranger = TestPods.step(ATTEMPT);
        stranger.getMetadata().setLabels(Map.of());
        cluster.create(stranger);

        await(cleanUp.removeAttempt(Removal.of(ATTEMPT)));

        assertThat(cluster.pod(NAME)).isNotNull();
    }

    @ParameterizedTest(name = "run known: {0}, usage saved: {1}")
    @CsvSource({"true, false, true", "true, true, false", "false, false, false"})
    void aLeftoverIsSavedOnlyIfItsRunIsKnownAndNothingWouldBeOverwritten(
            boolean runKnown, boolean usageSaved, boolean logSaved) throws IOException {
        ended(TestPods.step(ATTEMPT), "a line");
        if (runKnown) {
            new NamespaceShares(store).add(RUN);
        }
        if (usageSaved) {
            store.write(store.usage(ATTEMPT, "step"), new byte[0]);
        }

        await(cleanUp.removeLeftover(cluster.pod(NAME).getMetadata()));

        assertThat(cluster.pod(NAME)).isNull();
        assertThat(Files.exists(store.log(ATTEMPT, "step"))).isEqualTo(logSaved);
    }

    @Test
    void aPodThatHasTakenALeftoversNameSinceTheSweepListedItIsLeftAlone() {
        Pod listed = cluster.create(TestPods.step(ATTEMPT));
        cluster.remove(NAME);
        running(TestPods.step(ATTEMPT));

        await(cleanUp.removeLeftover(listed.getMetadata()));

        assertThat(gracePeriods(NAME)).isEmpty();
    }

    private String running(Pod pod) {
        cluster.create(pod);
        return awaitCached(cluster.start(TestPods.name(pod)));
    }

    private String ended(Pod pod, String... lines) {
        cluster.create(pod);
        cluster.log(TestPods.name(pod), lines);
        return awaitCached(cluster.exit(TestPods.name(pod), 0));
    }

    private String awaitCached(Pod pod) {
        String name = TestPods.name(pod);
        String version = pod.getMetadata().getResourceVersion();
        eventually(() -> cache.get(name)
                .filter(cached -> cached.getMetadata().getResourceVersion().equals(version))
                .isPresent());
        return name;
    }

    private void createRunObjects() {
        cluster.create(
                new ConfigMapBuilder().withMetadata(LABELS.meta(RUN, "shipped")).build());
        cluster.create(new PersistentVolumeClaimBuilder()
                .withMetadata(LABELS.meta(RUN, "workspace"))
                .build());
    }

    private List<Long> gracePeriods(String pod) {
        KubernetesSerialization json = new KubernetesSerialization();
        return cluster.requests("DELETE", "/pods/" + pod).stream()
                .map(request ->
                        json.unmarshal(request.body(), DeleteOptions.class).getGracePeriodSeconds())
                .toList();
    }

    private String savedLog(String source) throws IOException {
        return Files.readString(store.log(ATTEMPT, source));
    }

    /** The clock stands still meanwhile, so a removal that needs a timeout to finish fails the test. */
    private static void await(CompletableFuture<Void> future) {
        eventually(future::isDone);
        future.join();
    }
}
