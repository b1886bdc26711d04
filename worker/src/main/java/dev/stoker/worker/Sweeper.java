package dev.stoker.worker;

import dev.stoker.activities.Leftover;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Runner;
import dev.stoker.activities.Threads;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.store.ResultCache;
import dev.stoker.activities.store.Retention;
import dev.stoker.activities.temporal.Executions;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.state.RunRef;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Removes what closed runs have left: all of a terminated run's objects, and kept ones whose time is up. Objects are
 * listed before Temporal is asked, so those of a run that starts meanwhile are never among them.
 */
public final class Sweeper implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Sweeper.class);
    private static final Duration PERIOD = Duration.ofSeconds(30);

    private final Executions executions;
    private final List<Runner> runners;
    private final WorkerSettings settings;
    private final ScheduledExecutorService thread = Threads.scheduler("sweeper", 1);
    /** Walking a large store takes a while, and must not hold up a sweep. */
    private final ScheduledExecutorService pruning = Threads.scheduler("pruning", 1);

    private final AtomicBoolean due = new AtomicBoolean();

    public Sweeper(Executions executions, List<Runner> runners, WorkerSettings settings) {
        this.executions = executions;
        this.runners = runners;
        this.settings = settings;
    }

    /** What can be removed now. Throws if Temporal or a runner cannot be asked. */
    public List<Leftover> find(Runner runner, boolean keptToo) {
        Map<RunRef, Boolean> closed = new HashMap<>();
        return runner.leftovers().stream()
                .filter(leftover -> keptToo
                        || leftover.keepUntil() == null
                        || leftover.keepUntil().isBefore(Instant.now()))
                .filter(leftover -> closed.computeIfAbsent(
                        leftover.run(), run -> executions.closedAt(run).isPresent()))
                .toList();
    }

    void start() {
        Threads.repeat(thread, PERIOD, this::sweepSoon);
        Threads.repeat(pruning, Duration.ofHours(1), this::prune);
        Threads.later(pruning, Duration.ofSeconds(1), this::prune);
        sweepSoon();
    }

    void sweepSoon() {
        if (due.compareAndSet(false, true)) {
            Threads.later(thread, Duration.ofSeconds(1), () -> {
                due.set(false);
                var unused = sweep();
            });
        }
    }

    /** Completes, never exceptionally, when all that it found has been dealt with. */
    CompletableFuture<Void> sweep() {
        List<CompletableFuture<?>> removals = new ArrayList<>();
        for (Runner runner : runners) {
            try {
                find(runner, false).forEach(leftover -> removals.add(remove(leftover)));
            } catch (RuntimeException e) {
                LOG.info("this sweep of {} is skipped: {}", runner.name(), Texts.reason(e));
            }
        }
        return CompletableFuture.allOf(removals.toArray(CompletableFuture[]::new));
    }

    private CompletableFuture<?> remove(Leftover leftover) {
        return leftover.removal().get().handle((done, failure) -> {
            if (failure == null) {
                settings.telemetry().swept(leftover);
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

    private void prune() {
        try {
            new ResultCache(settings.store()).prune(Instant.now());
            Retention.prune(settings.store(), settings.retention(), Instant.now());
        } catch (IOException | Refused | Unavailable e) {
            if (!pruning.isShutdown()) {
                LOG.warn("cannot prune the store: {}", Texts.reason(e));
            }
        }
    }

    @Override
    public void close() {
        thread.shutdownNow();
        pruning.shutdownNow();
    }
}
