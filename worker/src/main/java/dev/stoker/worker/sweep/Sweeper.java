package dev.stoker.worker.sweep;

import dev.stoker.activities.Leftover;
import dev.stoker.activities.Runner;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.Texts;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Periodically removes what closed runs have left: all of a terminated run's objects, and kept ones whose time is up. */
public final class Sweeper implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Sweeper.class);
    static final Duration PERIOD = Duration.ofSeconds(30);
    /** Requests for a sweep that come within this time share one. */
    static final Duration DEBOUNCE = Duration.ofSeconds(1);

    private final List<Runner> runners;
    private final LeftoverFinder finder;
    private final Consumer<Leftover> onRemoved;
    private final ScheduledExecutorService scheduler;
    private final AtomicBoolean sweepPending = new AtomicBoolean();

    /** Closing the sweeper shuts the scheduler down. */
    public Sweeper(
            List<Runner> runners,
            LeftoverFinder finder,
            Consumer<Leftover> onRemoved,
            ScheduledExecutorService scheduler) {
        this.runners = runners;
        this.finder = finder;
        this.onRemoved = onRemoved;
        this.scheduler = scheduler;
    }

    public void start() {
        Threads.repeat(scheduler, PERIOD, this::sweepSoon);
        sweepSoon();
    }

    public void sweepSoon() {
        if (sweepPending.compareAndSet(false, true)) {
            Threads.later(scheduler, DEBOUNCE, () -> {
                sweepPending.set(false);
                var unused = sweep();
            });
        }
    }

    /** Completes when every removal has succeeded or failed. What failed is found again by the next sweep. */
    public CompletableFuture<Void> sweep() {
        List<CompletableFuture<?>> removals = new ArrayList<>();
        for (Runner runner : runners) {
            try {
                finder.find(runner, false).forEach(leftover -> removals.add(remove(leftover)));
            } catch (RuntimeException e) {
                LOG.info("this sweep of {} is skipped: {}", runner.name(), Texts.reason(e));
            }
        }
        return CompletableFuture.allOf(removals.toArray(CompletableFuture[]::new));
    }

    private CompletableFuture<?> remove(Leftover leftover) {
        return leftover.removal().get().handle((done, failure) -> {
            if (failure == null) {
                onRemoved.accept(leftover);
                LOG.info(
                        "removed {}, left by {}",
                        leftover.what(),
                        leftover.run().id());
            } else {
                LOG.warn("cannot remove {}: {}", leftover.what(), Texts.reason(failure));
            }
            return true;
        });
    }

    @Override
    public void close() {
        scheduler.shutdownNow();
    }
}
