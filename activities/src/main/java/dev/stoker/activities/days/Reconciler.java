package dev.stoker.activities.days;

import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.calendar.Heartbeats;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.Texts;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Compares the calendar with Temporal twice a minute, for all that no run announces. Every worker has one, and they take turns by
 * the store's heartbeat. Each look goes back to the last that was complete, so an outage leaves no hole.
 */
public final class Reconciler implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Reconciler.class);
    private static final Duration PERIOD = Duration.ofSeconds(30);

    /** Looks overlap by this much, since Temporal's listings lag and clocks differ. */
    private static final Duration OVERLAP = Duration.ofMinutes(3);

    private static final Duration FIRST_LOOK_BACK = Duration.ofDays(2);

    /**
     * One look.
     *
     * @param deployments those of this installation
     * @param isFirst whether no look has ever been complete
     */
    public record Look(List<Deployment> deployments, Instant since, Instant now, boolean isFirst) {
        /** One pipeline's failure is thrown only after the others have had their turn. */
        public void forEach(Consumer<Deployment> work) {
            PutOffFailures failures = new PutOffFailures();
            deployments.forEach(failures.around(work));
            failures.throwFirst();
        }
    }

    /** {@code name} completes "cannot ...". The work may be done twice, and by two workers at once. */
    public record Chore(String name, Consumer<Look> work) {}

    private final CalendarStore calendar;
    private final String installation;
    private final DeploymentSync sync;
    private final List<Chore> chores;
    private final Supplier<Duration> retention;
    private final Clock clock;
    private final ScheduledExecutorService scheduler = Threads.scheduler("calendar", 1);

    public Reconciler(
            CalendarStore calendar,
            String installation,
            DeploymentSync sync,
            List<Chore> chores,
            Supplier<Duration> retention,
            Clock clock) {
        this.calendar = calendar;
        this.installation = installation;
        this.sync = sync;
        this.chores = chores;
        this.retention = retention;
        this.clock = clock;
    }

    public void start() {
        Threads.later(scheduler, Duration.ofSeconds(1), this::reconcile);
        Threads.repeat(scheduler, PERIOD, this::reconcile);
    }

    void reconcile() {
        var unused = attempt("bring the calendar up to date", this::look);
    }

    private void look() {
        Instant now = clock.instant();
        Heartbeats.Beat last = calendar.heartbeats().last(installation).orElse(null);
        if (last != null && Duration.between(last.at(), now).abs().compareTo(PERIOD.dividedBy(2)) < 0) {
            return;
        }
        boolean complete = attempt("read what is deployed", sync::all);
        PutOffFailures unreadable = new PutOffFailures();
        List<Deployment> deployments = calendar.deployments().readable(unreadable::add).stream()
                .filter(each -> each.installation().equals(installation))
                .toList();
        complete &= attempt("look at every pipeline", unreadable::throwFirst);
        Look look = new Look(
                deployments,
                last == null ? now.minus(FIRST_LOOK_BACK) : last.at().minus(OVERLAP),
                now,
                last == null);
        for (Chore chore : chores) {
            complete &= attempt(chore.name(), () -> chore.work().accept(look));
        }
        // With nothing deployed there is no calendar yet. Temporal may also have been slow to list its Schedules.
        if (complete && (last != null || !deployments.isEmpty())) {
            Instant keptFrom = now.minus(retention.get());
            calendar.heartbeats().add(new Heartbeats.Beat(installation, now, keptFrom));
        }
    }

    private boolean attempt(String what, Runnable work) {
        try {
            work.run();
            return true;
        } catch (RuntimeException e) {
            if (!scheduler.isShutdown()) {
                LOG.warn("cannot {}: {}", what, Texts.reason(e));
            }
            return false;
        }
    }

    @Override
    public void close() {
        scheduler.shutdownNow();
    }
}
