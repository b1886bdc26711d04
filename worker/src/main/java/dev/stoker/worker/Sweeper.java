package dev.stoker.worker;

import dev.stoker.activities.Leftover;
import dev.stoker.activities.Runner;
import dev.stoker.activities.cache.ResultCache;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.store.Retention;
import dev.stoker.activities.store.ShippedRetention;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.ProcessIdentity;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.state.RunRef;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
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
    private final NeededFiles needed;
    private final ScheduledExecutorService thread = Threads.scheduler("sweeper", 1);
    /** Walking a large store takes a while, and must not hold up a sweep. */
    private final ScheduledExecutorService pruning = Threads.scheduler("pruning", 1);

    private final AtomicBoolean due = new AtomicBoolean();

    public Sweeper(Executions executions, List<Runner> runners, WorkerSettings settings) {
        this.executions = executions;
        this.runners = runners;
        this.settings = settings;
        this.needed = new NeededFiles(executions);
    }

    /** What can be removed now. Throws if Temporal or a runner cannot be asked. */
    public List<Leftover> find(Runner runner, boolean keptToo) {
        Map<RunRef, Boolean> closed = new HashMap<>();
        return runner.leftovers().stream()
                .filter(leftover -> keptToo
                        || leftover.keepUntil() == null
                        || leftover.keepUntil().isBefore(Instant.now()))
                .filter(leftover -> closed.computeIfAbsent(leftover.run(), this::isClosed))
                .toList();
    }

    /** A pod's own code can give it an id that no run could have, which must not end every sweep. */
    private boolean isClosed(RunRef run) {
        try {
            return executions.closedAt(run).isPresent();
        } catch (StatusRuntimeException e) {
            if (e.getStatus().getCode() != Status.Code.INVALID_ARGUMENT) {
                throw e;
            }
            LOG.warn("what claims the run {} is left alone: {}", Texts.quote(run.id()), Texts.reason(e));
            return false;
        }
    }

    void start(String installation) {
        Threads.repeat(thread, PERIOD, this::sweepSoon);
        Threads.repeat(pruning, Duration.ofHours(1), () -> prune(installation));
        Threads.later(pruning, Duration.ofSeconds(1), () -> prune(installation));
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

    /** A Temporal inside this process knows nothing of what a server has deployed, and so leaves shipped files alone. */
    private void prune(String installation) {
        Store store = settings.store();
        prune("cached results", () -> new ResultCache(store).prune(Instant.now()));
        prune("logs and usage", () -> Retention.prune(store, settings.retention(), Instant.now()));
        if (!ProcessIdentity.isOfThisMachine(installation)) {
            prune(
                    "shipped files",
                    () -> new ShippedRetention(store, installation).prune(needed::hashes, Instant.now()));
        }
    }

    private interface Pruning {
        void run() throws IOException;
    }

    private void prune(String what, Pruning work) {
        try {
            work.run();
        } catch (IOException | RuntimeException e) {
            if (!pruning.isShutdown()) {
                LOG.warn("cannot prune the store's {}: {}", what, Texts.reason(e));
            }
        }
    }

    @Override
    public void close() {
        thread.shutdownNow();
        pruning.shutdownNow();
    }
}
