package dev.stoker.worker.sweep;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.Leftover;
import dev.stoker.activities.Observer;
import dev.stoker.activities.Runner;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.Watch;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Removal;
import dev.stoker.workflows.state.RunRef;
import io.grpc.Status;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SweeperTest {
    private static final Instant NOW = Instant.parse("2026-03-01T00:00:00Z");

    private final List<String> calls = new ArrayList<>();
    private final List<String> reported = new ArrayList<>();
    private final ListingRunner first = new ListingRunner("first");
    private final ListingRunner second = new ListingRunner("second");
    private final ManualScheduler scheduler = new ManualScheduler();
    private final LeftoverFinder finder = new LeftoverFinder(this::askTemporal, Clock.fixed(NOW, ZoneOffset.UTC));
    private final Sweeper sweeper =
            new Sweeper(List.of(first, second), finder, leftover -> reported.add(leftover.what()), scheduler);

    /** A run's id says how Temporal answers for it. */
    private boolean askTemporal(RunRef run) {
        calls.add("ask " + run.id());
        return switch (run.id()) {
            case "invalid" -> throw Status.INVALID_ARGUMENT.asRuntimeException();
            case "unreachable" -> throw Status.UNAVAILABLE.asRuntimeException();
            default -> run.id().equals("closed");
        };
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
            # run,   kept for, includeKept, found
            closed,  ,         false,       true
            closed,  -PT1S,    false,       true
            closed,  PT0S,     false,       false
            closed,  PT1H,     false,       false
            closed,  PT1H,     true,        true
            open,    ,         false,       false
            open,    -PT1S,    false,       false
            open,    PT1H,     true,        false
            invalid, ,         true,        false
            """)
    void whatMayBeRemoved(String run, Duration keptFor, boolean includeKept, boolean found) {
        first.add(
                run, "pod", keptFor == null ? null : NOW.plus(keptFor), () -> CompletableFuture.completedFuture(null));

        assertThat(finder.find(first, includeKept)).hasSize(found ? 1 : 0);
    }

    @Test
    void objectsAreListedFirstAndTemporalIsAskedOnceForEachRun() {
        first.add("closed", "a");
        first.add("open", "b");
        first.add("closed", "c");

        sweeper.sweep().join();

        assertThat(calls)
                .containsExactly(
                        "list first", "ask closed", "ask open", "list first", "remove a", "remove c", "list second");
        assertThat(reported).containsExactly("a", "c");
    }

    @Test
    void whatARunKeepsOrMakesAfterTheListingIsSpared() {
        first.add("closed", "workspace");
        first.add("closed", "pod");
        LeftoverFinder overtaken = new LeftoverFinder(
                run -> {
                    first.leftovers.remove(0);
                    first.add(
                            "closed", "workspace", NOW.plusSeconds(60), () -> CompletableFuture.completedFuture(null));
                    first.add("closed", "a rerun's pod");
                    return true;
                },
                Clock.fixed(NOW, ZoneOffset.UTC));

        assertThat(overtaken.find(first, false)).map(Leftover::what).containsExactly("pod");
    }

    @Test
    void anIdThatTemporalRejectsDoesNotEndTheSweep() {
        first.add("invalid", "a");
        first.add("closed", "b");

        sweeper.sweep().join();

        assertThat(reported).containsExactly("b");
    }

    @Test
    void anUnansweredQuestionSkipsThatRunnerAndNoOther() {
        first.add("closed", "a");
        first.add("unreachable", "b");
        second.add("closed", "c");

        sweeper.sweep().join();

        assertThat(calls).filteredOn(call -> call.startsWith("remove")).containsExactly("remove c");
    }

    @Test
    void aSweepWaitsForItsRemovalsAndReportsOnlyThoseThatSucceed() {
        CompletableFuture<Void> slow = new CompletableFuture<>();
        first.add("closed", "failing", null, () -> CompletableFuture.failedFuture(new Unavailable("down")));
        first.add("closed", "slow", null, () -> slow);

        CompletableFuture<Void> sweep = sweeper.sweep();
        assertThat(sweep).isNotDone();
        slow.complete(null);

        assertThat(sweep).isCompleted();
        assertThat(reported).containsExactly("slow");
    }

    @Test
    void itSweepsAtTheStartAndThenPeriodicallyUntilItIsClosed() {
        sweeper.start();
        scheduler.advance(Sweeper.DEBOUNCE);
        assertThat(sweeps()).isEqualTo(1);

        scheduler.advance(Sweeper.PERIOD.multipliedBy(2));
        assertThat(sweeps()).isEqualTo(3);

        sweeper.close();
        scheduler.advance(Sweeper.PERIOD);
        assertThat(sweeps()).isEqualTo(3);
    }

    @Test
    void requestsThatComeTogetherShareOneSweep() {
        sweeper.sweepSoon();
        sweeper.sweepSoon();
        scheduler.advance(Sweeper.DEBOUNCE);
        assertThat(sweeps()).isEqualTo(1);

        sweeper.sweepSoon();
        scheduler.advance(Sweeper.DEBOUNCE);
        assertThat(sweeps()).isEqualTo(2);
    }

    private long sweeps() {
        return calls.stream().filter("list first"::equals).count();
    }

    private final class ListingRunner implements Runner {
        private final String name;
        private final List<Leftover> leftovers = new ArrayList<>();

        ListingRunner(String name) {
            this.name = name;
        }

        void add(String run, String what) {
            add(run, what, null, () -> {
                calls.add("remove " + what);
                return CompletableFuture.completedFuture(null);
            });
        }

        void add(String run, String what, Instant keepUntil, Supplier<CompletableFuture<Void>> removal) {
            leftovers.add(new Leftover(new RunRef(run, "key-" + run, "p", name, null), what, keepUntil, removal));
        }

        @Override
        public String name() {
            return name;
        }

        @Override
        public List<Leftover> leftovers() {
            calls.add("list " + name);
            return List.copyOf(leftovers);
        }

        @Override
        public Watch run(AttemptSpec spec, Observer observer) {
            throw new AssertionError("a sweep starts nothing");
        }

        @Override
        public CompletableFuture<Void> remove(Removal removal) {
            throw new AssertionError("a sweep removes only leftovers");
        }

        @Override
        public CompletableFuture<Void> close(RunRef run, Instant keepWorkspaceUntil) {
            throw new AssertionError("a sweep removes only leftovers");
        }

        @Override
        public void close() {}
    }
}
