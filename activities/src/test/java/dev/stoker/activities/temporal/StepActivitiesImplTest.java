package dev.stoker.activities.temporal;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Telemetry;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.temporal.FakeActivityService.Try;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.workflows.api.Progress;
import dev.stoker.workflows.state.AttemptSpec;
import io.grpc.Status;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class StepActivitiesImplTest {
    private static final AttemptSpec SPEC = TestAttempts.plain();
    private static final Outcome SUCCESS = Outcome.succeeded(Map.of("rows", "3"));
    private static final Outcome STOPPED = Outcome.cancelled("it was stopped");

    private final ManualTime time = new ManualTime();
    private final FakeActivityService temporal = new FakeActivityService();
    private final MemorySlots slots = new MemorySlots();
    private final RecordingRunner runner = new RecordingRunner();
    private final AtomicInteger losses = new AtomicInteger();
    private StepActivitiesImpl steps;

    @TempDir
    Path folder;

    @BeforeEach
    void startWorker() {
        TemporalServices access = new TemporalServices(temporal, slots, slots, (spec, file) -> new byte[0]);
        steps = new StepActivitiesImpl(
                access, time, new Runners(List.of(runner)), new Store(folder), Telemetry.NONE, losses::incrementAndGet);
    }

    @AfterEach
    void stopWorker() {
        steps.close();
    }

    private Try run(AttemptSpec spec) {
        Try task = temporal.begin();
        steps.runAttempt(spec);
        time.settle();
        return task;
    }

    private Try remove(Try task, AttemptSpec spec) {
        steps.removeAttempt(TestAttempts.removal(spec));
        time.settle();
        return task;
    }

    @Test
    void theRunnersFirstOutcomeIsTheResult() {
        Try task = run(SPEC);
        assertThat(task.results).isEmpty();

        runner.observer.ended(SUCCESS);
        runner.observer.ended(STOPPED);
        assertThat(task.results).containsExactly(SUCCESS);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aStopThatComesByBothRoutesReachesTheRunnerOnce(boolean heartbeatFirst) {
        Try task = run(SPEC);
        task.cancelRequested = true;
        time.advance(ofSeconds(heartbeatFirst ? 10 : 0));
        Try removal = remove(temporal.begin(), SPEC);
        time.advance(ofSeconds(30));
        runner.observer.ended(STOPPED);

        assertThat(runner.calls).containsExactly("run", "cancel", "remove");
        assertThat(task.results).containsExactly(STOPPED);
        assertThat(removal.results).containsOnlyNulls();
    }

    @Test
    void anotherWorkerFinishesAStopThatItsWorkerBegan() {
        run(SPEC);
        runner.removal = new CompletableFuture<>();
        Try removal = remove(temporal.begin(), SPEC);
        stopWorker();
        assertThat(removal.results).isEmpty();

        runner.calls.clear();
        runner.removal = CompletableFuture.completedFuture(null);
        startWorker();
        Try retry = remove(temporal.retry(removal), SPEC);
        assertThat(runner.calls).containsExactly("remove");
        assertThat(retry.results).containsOnlyNulls();
    }

    @Test
    void aStoppedAttemptWhoseRunnerSaysNothingEndsTwoMinutesAfterItsRemoval() {
        Try task = run(SPEC);
        remove(temporal.begin(), SPEC);
        time.advance(ofSeconds(119));
        assertThat(task.results).isEmpty();
        time.advance(ofSeconds(1));
        assertThat(task.results)
                .containsExactly(Outcome.cancelled("it was removed, and its runner did not say how it ended"));
    }

    @Test
    void theLimitOnASilentRunnerAlsoHoldsWhenTheRemovalNeededASecondTry() {
        Try task = run(SPEC);
        runner.removal = CompletableFuture.failedFuture(new Unavailable("down"));
        Try removal = remove(temporal.begin(), SPEC);
        runner.removal = CompletableFuture.completedFuture(null);
        remove(temporal.retry(removal), SPEC);
        time.advance(Duration.ofMinutes(2));

        assertThat(task.results).hasSize(1);
        assertThat(runner.calls).containsExactly("run", "cancel", "remove", "remove");
    }

    @Test
    void aWatchThatCannotCancelEndsTheAttemptWhichIsStillRemoved() {
        runner.cancelFailure = new Refused("no");
        Try task = run(SPEC);
        remove(temporal.begin(), SPEC);
        assertThat(task.results)
                .containsExactly(Outcome.failed(Cause.Misconfigured, "its runner could not stop it: no"));
        assertThat(runner.calls).containsExactly("run", "cancel", "remove");
    }

    @Test
    void anAttemptThatIsStoppedWhileItWaitsForItsPoolNeverStarts() {
        AttemptSpec first = TestAttempts.inPool(TestAttempts.ref("r", "a"), 1);
        AttemptSpec second = TestAttempts.inPool(TestAttempts.ref("r", "b"), 1);
        run(first);
        Try waiting = run(second);
        remove(temporal.begin(), second);
        assertThat(slots.holders()).containsExactly(first.ref());
        runner.observer.ended(SUCCESS);
        remove(temporal.begin(), first);

        assertThat(waiting.results).containsExactly(Outcome.cancelled("it was stopped while it waited for its pool"));
        assertThat(runner.calls).containsExactly("run", "remove", "remove");
        assertThat(slots.holders()).isEmpty();
    }

    @Test
    void aWorkerThatStopsLeavesItsAttemptForTheNextToAdopt() {
        Try task = run(SPEC);
        runner.observer.submitted();
        stopWorker();
        startWorker();
        temporal.retry(task);
        steps.runAttempt(SPEC);

        assertThat(runner.calls).containsExactly("run", "release", "run");
        assertThat(runner.observer.submittedBefore()).isTrue();
        assertThat(runner.observer.takenOverAt()).contains(time.now());
    }

    @Test
    void anOutcomeThatTemporalMissedAnswersTheNextTry() {
        Try task = run(SPEC);
        task.status = Status.NOT_FOUND;
        runner.observer.ended(SUCCESS);
        time.settle();
        temporal.retry(task);

        assertThat(steps.runAttempt(SPEC)).isEqualTo(SUCCESS);
        assertThat(runner.calls).containsExactly("run", "release");
        assertThat(losses).hasValue(1);
    }

    @Test
    void anUnavailableRunnerIsAskedAgainUntilThePendingTimeout() {
        runner.runFailure = new Unavailable("down");
        Try task = run(TestAttempts.with("pendingTimeout: 1m"));
        time.advance(ofSeconds(59));
        assertThat(task.signals).containsExactly(new Progress("a", 1, false, "down"));
        assertThat(task.results).isEmpty();

        time.advance(ofSeconds(6));
        assertThat(task.results)
                .containsExactly(Outcome.failed(Cause.Unschedulable, "it did not start within 1m: down"));
    }

    @Test
    void anAttemptThatIsStoppedWhileItsRunnerIsUnavailableNeverStarts() {
        runner.runFailure = new Unavailable("down");
        Try task = run(SPEC);
        runner.runFailure = null;
        remove(temporal.begin(), SPEC);
        time.advance(ofSeconds(1));

        assertThat(task.results).containsExactly(Outcome.cancelled("it was stopped while its runner was unavailable"));
        assertThat(runner.calls).containsExactly("run", "remove");
    }

    @Test
    void onlyAFirstTryIsAnsweredFromTheCache() {
        AttemptSpec spec = TestAttempts.with("cache: {ttl: 1h}");
        Try task = run(spec);
        runner.observer.ended(SUCCESS);
        await().atMost(Duration.ofMinutes(2)).until(() -> !task.results.isEmpty());
        stopWorker();
        startWorker();

        Try first = temporal.begin();
        assertThat(steps.runAttempt(spec).cached()).isTrue();
        temporal.retry(first);
        steps.runAttempt(spec);
        assertThat(runner.calls).filteredOn("run"::equals).hasSize(2);
    }

    static Stream<Arguments> failedCleanUps() {
        return Stream.of(
                Arguments.of(new Refused("no"), 1, "clean-up was refused: no"),
                Arguments.of(new ClassCastException("odd"), 3, "clean-up was given up: ClassCastException: odd"),
                Arguments.of(new Unavailable("down"), 1_200, "clean-up was given up: down"));
    }

    @ParameterizedTest
    @MethodSource("failedCleanUps")
    void aCleanUpIsRetriedAsOftenAsItsFailureDeservesAndThenFreesItsSlot(
            RuntimeException failure, int tries, String warning) {
        AttemptSpec spec = TestAttempts.inPool(SPEC.ref(), 1);
        slots.hold("stoker-pool/db/0", spec.ref());
        runner.removal = CompletableFuture.failedFuture(failure);
        if (tries > 1) {
            assertThat(remove(temporal.begin(tries - 1, false, ofSeconds(15)), spec).failures)
                    .hasSize(1);
            assertThat(slots.holders()).hasSize(1);
        }
        assertThat(remove(temporal.begin(tries, false, ofSeconds(15)), spec).results)
                .containsExactly(warning);
        assertThat(slots.holders()).isEmpty();
    }

    @Test
    void aRunIsClosedOnceItsRunnerIsDone() {
        runner.removal = new CompletableFuture<>();
        Try task = temporal.begin();
        steps.closeRun(SPEC.ref().run(), null);
        time.settle();
        assertThat(task.results).isEmpty();

        runner.removal.complete(null);
        time.settle();
        assertThat(task.results).containsOnlyNulls();
    }
}
