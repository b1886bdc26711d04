package dev.stoker.runners.kubernetes.logs;

import static dev.stoker.runners.kubernetes.testing.MockCluster.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.logs.LogCursor;
import dev.stoker.activities.logs.LogMark;
import dev.stoker.activities.logs.LogSink;
import dev.stoker.activities.spark.RelayReader;
import dev.stoker.activities.store.Store;
import dev.stoker.runners.kubernetes.testing.MockCluster;
import dev.stoker.runners.kubernetes.testing.TestPods;
import dev.stoker.workflows.state.AttemptRef;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PodLogsTest {
    private static final AttemptRef ATTEMPT = TestPods.attempt("load");
    private static final String NAME = ATTEMPT.name();
    /** Small, so that a slow answer from the mock server does not look like a stalled node. */
    private static final Duration STEP = Duration.ofMillis(200);

    @RegisterExtension
    final MockCluster cluster = new MockCluster();

    private Store store;
    private PodLogs logs;

    private static final class Lines implements LogSink {
        final List<String> texts = new ArrayList<>();

        @Override
        public void line(byte[] stored) {
            texts.add(new String(stored, UTF_8).split(" ", 2)[1]);
        }

        @Override
        public void mark(Instant time, LogMark mark) {}
    }

    @BeforeEach
    void open(@TempDir Path folder) {
        store = new Store(folder);
        logs = newWorker();
    }

    @Test
    void aFollowerThatReconnectsSavesEachLineOnce() throws IOException {
        Pod pod = start("one", "two");
        logs.follow(pod, false);
        eventually(() -> saved(pod).size() == 2);
        cluster.log(NAME, "three");
        cluster.advanceUntil(STEP, () -> saved(pod).size() >= 3);
        cluster.log(NAME, "four");

        assertThat(advanceUntilDone(logs.save(cluster.exit(NAME, 0)))).isTrue();

        assertThat(saved(pod)).containsExactly("one", "two", "three", "four");
        assertThat(cluster.requests("GET", "/log")).anyMatch(request -> request.parameter("sinceTime") != null);
    }

    @Test
    void aSecondWorkerWaitsForTheFirstAndGoesOnWhereItStopped() throws IOException {
        Pod pod = start("one");
        logs.follow(pod, false);
        eventually(() -> saved(pod).size() == 1);
        PodLogs second = newWorker();
        assertThat(await(second.saveSoFar(pod))).isFalse();

        cluster.log(NAME, "two");
        CompletableFuture<Boolean> whole = second.save(cluster.exit(NAME, 0));
        logs.release(pod);

        assertThat(advanceUntilDone(whole)).isTrue();
        assertThat(saved(pod)).containsExactly("one", "two");
    }

    @Test
    void savesThatRaceWriteTheLogOnceAndALaterOneAsksNothing() throws IOException {
        start("one");
        Pod ended = cluster.exit(NAME, 0);

        List<CompletableFuture<Boolean>> saves = List.of(logs.save(ended), logs.save(ended));
        assertThat(saves).allMatch(PodLogsTest::await);
        int requests = cluster.requests().size();
        assertThat(logs.save(ended)).isCompletedWithValue(true);

        assertThat(cluster.requests()).hasSize(requests);
        assertThat(saved(ended)).containsExactly("one");
    }

    @Test
    void aNodeThatFailsForAWhileIsAskedAgain() throws IOException {
        start("one");
        cluster.fail("GET", "/log", 3, 500, "the node does not answer");
        Pod ended = cluster.exit(NAME, 0);

        assertThat(advanceUntilDone(logs.save(ended))).isTrue();

        assertThat(saved(ended)).containsExactly("one");
    }

    @ParameterizedTest(name = "{0} is reported as {1}")
    @CsvSource({"404, 404", "400, 500", "500, 500"})
    void aLogThatCannotBeReadFailsItsReader(int answered, int reported) {
        start("one");
        cluster.fail("GET", "/log", answered, "no log");

        CompletableFuture<Lines> read = logs.read(cluster.exit(NAME, 0), Lines::new, cluster.scheduler);

        assertThatThrownBy(() -> advanceUntilDone(read))
                .cause()
                .isInstanceOfSatisfying(
                        KubernetesClientException.class,
                        e -> assertThat(e.getCode()).isEqualTo(reported));
    }

    @Test
    void aLogThatWasGoneIsAskedForAgainWhenItsOutputsAreNeeded() {
        start("one");
        Pod ended = cluster.exit(NAME, 0);
        cluster.fail("GET", "/log", 1, 400, "the runtime is restarting");
        assertThat(await(logs.save(ended))).isFalse();

        assertThat(advanceUntilDone(logs.read(ended, Lines::new, cluster.scheduler)).texts)
                .containsExactly("one");
    }

    @Test
    void aLogIsReadFromItsNodeWhenTheStoreCannotTakeIt() throws IOException {
        Pod pod = start("one");
        Files.createDirectories(logs.file(pod));

        assertThat(await(logs.read(cluster.exit(NAME, 0), Lines::new, cluster.scheduler)).texts)
                .containsExactly("one");
    }

    @Test
    void aSnapshotOfARunningPodDoesNotWaitForItsEnd() throws IOException {
        Pod pod = start("one");

        assertThat(await(logs.saveSoFar(pod))).isTrue();

        assertThat(saved(pod)).containsExactly("one");
    }

    @Test
    void aPodThatNeverStartedHasNoLogToAskFor() {
        assertThat(logs.save(cluster.create(TestPods.step(ATTEMPT)))).isCompletedWithValue(false);
        assertThat(cluster.requests()).isEmpty();
    }

    @Test
    void aDriversRelayedLinesBecomeProgressAndStayOutOfItsLog() throws IOException {
        cluster.create(TestPods.driver(ATTEMPT));
        cluster.log(NAME, "one", "::stoker-spark::progress 2 0 0 0", "two");
        Pod ended = cluster.exit(NAME, 0);

        assertThat(await(logs.save(ended))).isTrue();

        assertThat(saved(ended)).containsExactly("one", "two");
        assertThat(RelayReader.progress(store, ATTEMPT)).contains("2 stages done");
    }

    @Test
    void closingEndsTheCopiesThatAreOpen() {
        Pod pod = start("one");
        CompletableFuture<Boolean> whole = logs.save(pod);
        eventually(() -> saved(pod).size() == 1);

        logs.close();

        assertThat(whole).isCompletedWithValue(false);
    }

    private PodLogs newWorker() {
        return new PodLogs(cluster.newApi(), store, cluster.scheduler, cluster.clock);
    }

    private Pod start(String... lines) {
        cluster.create(TestPods.step(ATTEMPT));
        cluster.log(NAME, lines);
        return cluster.start(NAME);
    }

    private List<String> saved(Pod pod) throws IOException {
        Lines lines = new Lines();
        if (Files.exists(logs.file(pod))) {
            LogCursor.replay(logs.file(pod), lines);
        }
        return lines.texts;
    }

    private <T> T advanceUntilDone(CompletableFuture<T> future) {
        cluster.advanceUntil(STEP, future::isDone);
        return future.join();
    }

    private static <T> T await(CompletableFuture<T> future) {
        eventually(future::isDone);
        return future.join();
    }
}
