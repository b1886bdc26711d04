package dev.stoker.activities.temporal;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.Refused;
import dev.stoker.activities.StubObserver;
import dev.stoker.activities.Unavailable;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PoolsTest {
    private static final String SLOT = "stoker-pool/db/0";
    private static final AttemptRef OTHER = TestAttempts.ref("other", "x");

    private final ManualTime time = new ManualTime();
    private final MemorySlots slots = new MemorySlots();
    private final RecordingRunner runner = new RecordingRunner();
    private final Pools pools = new Pools(slots, slots, new Runners(List.of(runner)), time);

    private final class Waiter extends StubObserver {
        final AttemptSpec spec;
        final CompletableFuture<Boolean> granted;
        boolean current = true;
        String reason;

        Waiter(String step, int poolSize) {
            spec = TestAttempts.inPool(TestAttempts.ref("r", step), poolSize);
            granted = pools.acquire(spec, this);
        }

        @Override
        public boolean isCurrent() {
            return current;
        }

        @Override
        public Instant orderedAt() {
            return ManualTime.START;
        }

        @Override
        public void progress(boolean started, String waiting) {
            reason = waiting;
        }
    }

    @Test
    void slotsGoToWaitersInOrderOfArrival() {
        Waiter a = new Waiter("a", 2);
        Waiter b = new Waiter("b", 2);
        Waiter c = new Waiter("c", 2);
        Waiter d = new Waiter("d", 2);
        time.settle();
        assertThat(slots.holders()).containsExactly(a.spec.ref(), b.spec.ref());
        assertThat(c.reason)
                .isEqualTo("waiting for a slot in the pool 'db', held by step a of the run r, step b of the run r");

        pools.release(TestAttempts.removal(b.spec));
        time.settle();
        assertThat(slots.holders()).containsExactly(a.spec.ref(), c.spec.ref());
        assertThat(c.granted).isCompletedWithValue(true);
        assertThat(d.granted).isNotDone();
    }

    @Test
    void aRetriedActivityKeepsTheSlotThatItsLastTryTook() {
        slots.hold("stoker-pool/db/1", TestAttempts.ref("r", "a"));
        Waiter a = new Waiter("a", 2);
        time.settle();
        assertThat(a.granted).isCompletedWithValue(true);
        assertThat(slots.holders()).hasSize(1);
    }

    @Test
    void aWaiterThatLosesTheRaceForASlotKeepsWaiting() {
        slots.beforeTake = () -> slots.hold(SLOT, OTHER);
        Waiter a = new Waiter("a", 1);
        time.settle();
        assertThat(a.granted).isNotDone();
        assertThat(a.reason).endsWith("held by step x of the run other");
    }

    @Test
    void aSlotThatIsTakenAsItsWaiterGivesUpIsFreed() {
        Waiter a = new Waiter("a", 1);
        slots.beforeTake = () -> a.granted.complete(false);
        time.settle();
        assertThat(a.granted).isCompletedWithValue(false);
        assertThat(slots.holders()).isEmpty();
    }

    @Test
    void aWaiterThatIsNoLongerCurrentIsPassedOver() {
        new Waiter("a", 1).current = false;
        Waiter b = new Waiter("b", 1);
        time.settle();
        assertThat(slots.holders()).containsExactly(b.spec.ref());
    }

    @Test
    void anOutageOfTemporalOnlyDelaysTheGrant() {
        slots.beforeTake = () -> {
            throw new Unavailable("down");
        };
        Waiter a = new Waiter("a", 1);
        time.settle();
        assertThat(a.granted).isNotDone();

        slots.beforeTake = () -> {};
        time.advance(ofSeconds(1));
        assertThat(a.granted).isCompletedWithValue(true);
    }

    @Test
    void aClosedRunsSlotIsFreedOnlyOnceItsAttemptHasBeenRemoved() {
        slots.hold(SLOT, OTHER);
        slots.closedRuns.put("other", time.now());
        runner.removal = new CompletableFuture<>();
        Waiter a = new Waiter("a", 1);
        time.advance(ofSeconds(15));
        assertThat(runner.calls).isEmpty();

        time.advance(ofSeconds(30));
        assertThat(runner.calls).containsExactly("remove");
        assertThat(a.granted).isNotDone();

        runner.removal.complete(null);
        time.advance(ofSeconds(1));
        assertThat(a.granted).isCompletedWithValue(true);
    }

    @ParameterizedTest
    @CsvSource({"true, true", "false, false"})
    void aClosedRunKeepsItsSlotWhileItsRemovalMayStillSucceed(boolean refused, boolean granted) {
        slots.hold(SLOT, OTHER);
        slots.closedRuns.put("other", Instant.EPOCH);
        runner.removal = CompletableFuture.failedFuture(refused ? new Refused("no") : new Unavailable("down"));
        Waiter a = new Waiter("a", 1);
        time.advance(ofSeconds(5));
        assertThat(a.granted.isDone()).isEqualTo(granted);
    }

    @Test
    void aHolderWithNoWorkerKeepsItsSlotUntilItsPodHasEnded() {
        slots.hold(SLOT, OTHER);
        slots.runsWithoutWorker.add("other");
        Waiter a = new Waiter("a", 1);
        time.advance(Duration.ofMinutes(5));
        assertThat(a.reason).endsWith("step x of the run other (which has no worker)");
        assertThat(a.granted).isNotDone();

        runner.ended.add(OTHER);
        time.advance(ofSeconds(1));
        assertThat(a.granted).isCompletedWithValue(true);
    }

    @Test
    void manyWaitersCostOneLookupOfEachSlotAndOnlyAFewNameTheHolders() {
        Slots.ids("db", 4).forEach(id -> slots.hold(id, OTHER));
        slots.hold("stoker-pool/db/3", TestAttempts.ref("dead", "y"));
        slots.runsWithoutWorker.add("dead");
        List<Waiter> waiters =
                IntStream.range(0, 8).mapToObj(i -> new Waiter("s" + i, 4)).toList();
        time.settle();

        assertThat(slots.lookups).isEqualTo(4);
        assertThat(waiters)
                .filteredOn(waiter -> waiter.reason.contains("held by"))
                .hasSize(5);
        assertThat(waiters.get(0).reason)
                .contains("held by step y of the run dead")
                .endsWith(" and 1 more");
    }
}
