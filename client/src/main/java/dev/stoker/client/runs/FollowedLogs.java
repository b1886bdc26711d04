package dev.stoker.client.runs;

import dev.stoker.activities.store.Store;
import dev.stoker.client.api.RefusedException;
import dev.stoker.client.api.UnavailableException;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.connection.StoreLocator;
import dev.stoker.client.logs.LogFeed;
import dev.stoker.client.records.RunRecord;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.state.AttemptStatus;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** The log lines of a run that is being followed. A store that cannot be reached does not end the follow. */
final class FollowedLogs {
    /** The worker's clock may be behind this machine's, and a quick step may end before the follow begins. */
    private static final Duration START_MARGIN = Duration.ofSeconds(2);

    private static final Duration MIN_FETCH_INTERVAL = Duration.ofSeconds(2);
    private static final Duration RETRY_INTERVAL = Duration.ofSeconds(10);

    private final RunListener listener;
    private final StoreLocator stores;
    private final Clock clock;
    private final Instant since;
    private @Nullable LogFeed feed;
    private Instant nextFetchAt = Instant.EPOCH;
    private boolean outageReported;
    private boolean storeRefused;

    FollowedLogs(RunListener listener, Backend backend, @Nullable RunStatus beforeRerun) {
        this.listener = listener;
        this.stores = backend.stores();
        this.clock = backend.clock();
        Instant margin = clock.instant().minus(START_MARGIN);
        this.since = beforeRerun == null ? margin : afterEndedAttempts(beforeRerun, margin);
    }

    /** A prompt rerun begins within the margin of the attempts that it replaces, whose lines are not its own. */
    private static Instant afterEndedAttempts(RunStatus run, Instant earliest) {
        Instant latest = earliest;
        for (StepStatus step : run.parts()) {
            for (AttemptStatus attempt : step.attempts()) {
                Instant endedAt = attempt.endedAt();
                if (endedAt != null && endedAt.isAfter(latest)) {
                    latest = endedAt;
                }
            }
        }
        return latest;
    }

    void deliver(RunStatus run) {
        // The store depends on the run's namespace, which is known only once the run has loaded.
        if (run.key() == null) {
            return;
        }
        Store store = stores.configured(run.namespace());
        if (feed == null) {
            feed = LogFeed.withoutExecutors(store, (step, attempt) -> isCurrent(attempt), clock);
        }
        boolean fetchIsDue = clock.instant().isAfter(nextFetchAt) || run.phase().ended();
        if (fetchIsDue && !storeRefused && run.namespace() != null) {
            fetch(new RunRecord(run, store));
        }
        feed.drain(run, listener::line);
    }

    private boolean isCurrent(AttemptStatus attempt) {
        return attempt.endedAt() == null || attempt.endedAt().isAfter(since);
    }

    private void fetch(RunRecord run) {
        Instant began = clock.instant();
        try {
            run.fetchLogs(step -> true);
            outageReported = false;
            // A log is fetched whole, so the longer a fetch takes, the later the next one comes.
            Duration took = Duration.between(began, clock.instant());
            nextFetchAt = clock.instant().plus(MIN_FETCH_INTERVAL).plus(took.multipliedBy(4));
        } catch (UnavailableException e) {
            if (!outageReported) {
                listener.notice("The steps' output is held up: " + e.getMessage());
            }
            outageReported = true;
            nextFetchAt = clock.instant().plus(RETRY_INTERVAL);
        } catch (RefusedException e) {
            listener.notice("The steps' output is not shown: " + e.getMessage());
            storeRefused = true;
        }
    }
}
