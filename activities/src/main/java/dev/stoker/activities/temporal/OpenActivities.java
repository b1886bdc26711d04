package dev.stoker.activities.temporal;

import dev.stoker.activities.support.TimeSource;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** Keeps a worker's activities open after their methods have returned. They share a few threads, however many there are. */
final class OpenActivities implements AutoCloseable {
    private static final Duration SHUTDOWN_TIMEOUT = Duration.ofSeconds(5);

    /**
     * What the open activities share. Whatever may block on the disk has threads of its own, so that it delays no heartbeat.
     *
     * @param timers for heartbeats and retries
     * @param listeners for what runners do when an activity is cancelled or lost
     * @param detailReaders for each {@link HeartbeatDetail}
     */
    record Schedulers(
            ScheduledExecutorService timers,
            ScheduledExecutorService listeners,
            ScheduledExecutorService detailReaders) {}

    private final ActivityService service;
    private final TimeSource time;
    private final Schedulers schedulers;
    private final Set<OpenActivity> open = ConcurrentHashMap.newKeySet();

    OpenActivities(ActivityService service, TimeSource time) {
        this.service = service;
        this.time = time;
        this.schedulers = new Schedulers(
                time.scheduler("heartbeats", 2), time.scheduler("listeners", 2), time.scheduler("details", 2));
    }

    /** Which try of its activity the calling thread runs, from 1. */
    int currentTryNumber() {
        return service.currentTask().tryNumber();
    }

    /** Keeps the calling thread's activity open. Temporal ignores what its method returns. */
    OpenActivity keepOpen() {
        service.doNotCompleteOnReturn();
        OpenActivity activity = new OpenActivity(service.currentTask(), service, time, schedulers, open::remove);
        open.add(activity);
        return activity;
    }

    /** Hands every activity back, so that another worker adopts it now and not after a timeout. */
    @Override
    public void close() {
        CompletableFuture<?>[] handedBack = List.copyOf(open).stream()
                .map(activity -> activity.handBack("its worker is stopping"))
                .toArray(CompletableFuture[]::new);
        CompletableFuture.allOf(handedBack)
                .exceptionally(failure -> null)
                .completeOnTimeout(null, SHUTDOWN_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS)
                .join();
        schedulers.timers().shutdownNow();
        service.close();
        schedulers.listeners().shutdown();
        schedulers.detailReaders().shutdownNow();
    }
}
