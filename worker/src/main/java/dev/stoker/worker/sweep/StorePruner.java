package dev.stoker.worker.sweep;

import dev.stoker.activities.cache.ResultCache;
import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.retention.ArtifactRetention;
import dev.stoker.activities.retention.Retention;
import dev.stoker.activities.retention.ShippedRetention;
import dev.stoker.activities.store.IndexWriter;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.ProcessIdentity;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.Texts;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ScheduledExecutorService;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Removes expired files from the store every hour. Walking a large store is slow, so it has a thread of its own. */
public final class StorePruner implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(StorePruner.class);
    private static final Duration FIRST_DELAY = Duration.ofSeconds(1);
    private static final Duration PERIOD = Duration.ofHours(1);

    interface Pruning {
        void prune(Instant now) throws IOException;
    }

    /** One kind of file, with its name for the log. */
    record Target(String name, Pruning pruning) {}

    private final List<Target> targets;
    private final Clock clock;
    private final ScheduledExecutorService scheduler;

    StorePruner(List<Target> targets, Clock clock, ScheduledExecutorService scheduler) {
        this.targets = targets;
        this.clock = clock;
        this.scheduler = scheduler;
    }

    public static StorePruner of(Store store, Optional<Retention> retention, TemporalConnection temporal, Clock clock) {
        List<Target> targets = new ArrayList<>();
        targets.add(new Target("cached results", now -> new ResultCache(store).prune(now)));
        targets.add(new Target("logs and usage", now -> Retention.prune(store, retention, now)));
        Executions executions = new Executions(temporal.client());
        ArtifactRetention artifacts = new ArtifactRetention(
                store, temporal.installation(), run -> executions.closedAt(run).isEmpty());
        targets.add(new Target("artifacts", now -> artifacts.prune(retention, now)));
        targets.add(new Target("index of runs", new IndexWriter(store)::update));
        // An embedded Temporal does not know which files a server's pipelines need, so it leaves shipped files alone.
        if (!ProcessIdentity.isOfThisMachine(temporal.installation())) {
            NeededFiles needed =
                    new NeededFiles(executions, new CalendarStore(store, executions.namespace()).versions());
            ShippedRetention shipped = new ShippedRetention(store, temporal.installation());
            targets.add(new Target("shipped files", now -> shipped.prune(needed::hashes, now)));
        }
        return new StorePruner(targets, clock, Threads.scheduler("pruning", 1));
    }

    public void start() {
        Threads.later(scheduler, FIRST_DELAY, this::prune);
        Threads.repeat(scheduler, PERIOD, this::prune);
    }

    private void prune() {
        for (Target target : targets) {
            try {
                target.pruning().prune(clock.instant());
            } catch (IOException | RuntimeException e) {
                // Closing interrupts a walk, which is no cause for a warning.
                if (!scheduler.isShutdown()) {
                    LOG.warn("cannot prune the store's {}: {}", target.name(), Texts.reason(e));
                }
            }
        }
    }

    @Override
    public void close() {
        scheduler.shutdownNow();
    }
}
