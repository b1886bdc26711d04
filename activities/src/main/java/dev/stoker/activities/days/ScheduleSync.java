package dev.stoker.activities.days;

import com.google.common.util.concurrent.Striped;
import dev.stoker.activities.Refused;
import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.ScheduleChanges;
import dev.stoker.activities.executions.ScheduleReader;
import dev.stoker.activities.executions.StoredSchedule;
import dev.stoker.workflows.SyncActivities;
import io.temporal.api.schedule.v1.ScheduleListInfo;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.locks.Lock;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Copies Temporal's Schedules into the store. Workers that do so at once give a deploy one time, and so write one file. */
public final class ScheduleSync implements DeploymentSync {
    private static final Logger LOG = LoggerFactory.getLogger(ScheduleSync.class);

    /** A listing does not show a change to a Schedule's action, so each is described this often. */
    private static final Duration FULL_PERIOD = Duration.ofMinutes(5);

    /** Fills in a runner's default namespace, or throws {@link Refused}. */
    public interface JobNamespaces {
        @Nullable
        String resolve(String runner, @Nullable String asked);
    }

    /** The worker that does the copying. */
    public record Site(String installation, String taskQueue, JobNamespaces namespaces) {}

    private final ScheduleReader schedules;
    private final ScheduleChanges changes;
    private final CalendarStore calendar;
    private final Site site;
    private final Clock clock;
    private final Striped<Lock> locks = Striped.lock(16);
    private final Map<String, ScheduleListInfo> listed = new HashMap<>();
    private Instant nextFull = Instant.MIN;

    public ScheduleSync(Executions temporal, CalendarStore calendar, Site site, Clock clock) {
        this.schedules = new ScheduleReader(temporal);
        this.changes = new ScheduleChanges(temporal);
        this.calendar = calendar;
        this.site = site;
        this.clock = clock;
    }

    /** Throws {@link Refused} if the Schedule holds no valid pipeline. */
    @Override
    public void one(String pipeline) {
        try {
            sync(pipeline);
        } catch (BrokenSchedule e) {
            throw new Refused(String.valueOf(e.getMessage()));
        }
    }

    /** The activity of the workflow by which commands announce their changes. */
    public SyncActivities activities() {
        return new SyncActivitiesImpl(this);
    }

    void sync(String pipeline) {
        Lock lock = locks.get(pipeline);
        lock.lock();
        try {
            // The store is read before Temporal, so that an old sight is never put after another worker's newer one.
            catchUp(pipeline, new DeploymentWriter(calendar, site, pipeline));
        } finally {
            lock.unlock();
        }
    }

    private void catchUp(String pipeline, DeploymentWriter history) {
        Instant now = clock.instant().truncatedTo(ChronoUnit.MILLIS);
        Optional<StoredSchedule> current = find(pipeline);
        String queue = current.map(StoredSchedule::taskQueue)
                .or(() -> history.last().map(last -> last.settings().taskQueue()))
                .orElse(site.taskQueue());
        List<ScheduleChanges.Change> pending = changes.pending(pipeline, queue);
        if (!pending.isEmpty()) {
            current = find(pipeline);
        }
        for (ScheduleChanges.Change change : pending) {
            replay(change, current, history);
        }
        current.ifPresentOrElse(schedule -> history.seen(schedule, now), () -> history.removed(now));
    }

    private static void replay(
            ScheduleChanges.Change change, Optional<StoredSchedule> current, DeploymentWriter history) {
        StoredSchedule copy = change.schedule();
        if (copy == null) {
            boolean wasDeleted =
                    current.isEmpty() || history.isBehind(current.get().createdAt());
            if (wasDeleted && history.isBehind(change.at())) {
                history.removed(change.at());
            }
        } else if (history.lacks(copy, change.at())) {
            try {
                history.seen(copy, change.at());
            } catch (BrokenSchedule e) {
                LOG.warn("a deploy is left out of the history: {}", e.getMessage());
            }
        }
    }

    private Optional<StoredSchedule> find(String pipeline) {
        return schedules.find(pipeline).filter(StoredSchedule::isPipeline);
    }

    /** A failure that may pass is thrown once every other pipeline has had its turn. */
    @Override
    public synchronized void all() {
        Instant now = clock.instant();
        if (!now.isBefore(nextFull)) {
            listed.clear();
            nextFull = now.plus(FULL_PERIOD);
        }
        Map<String, ScheduleListInfo> listing = new TreeMap<>();
        schedules
                .candidates()
                .forEach(entry -> listing.put(
                        entry.getScheduleId(),
                        entry.getInfo().toBuilder()
                                .clearRecentActions()
                                .clearFutureActionTimes()
                                .build()));
        listed.entrySet().retainAll(listing.entrySet());
        Set<String> due = new TreeSet<>(listing.keySet());
        PutOffFailures failures = new PutOffFailures();
        calendar.deployments().readable(failures::add).stream()
                .filter(each -> each.installation().equals(site.installation()))
                .forEach(each -> due.add(each.pipeline()));
        due.removeAll(listed.keySet());
        due.forEach(failures.around(pipeline -> {
            syncOrWarn(pipeline);
            Optional.ofNullable(listing.get(pipeline)).ifPresent(info -> listed.put(pipeline, info));
        }));
        failures.throwFirst();
    }

    private void syncOrWarn(String pipeline) {
        try {
            sync(pipeline);
        } catch (BrokenSchedule e) {
            LOG.warn("{}", e.getMessage());
        }
    }
}
