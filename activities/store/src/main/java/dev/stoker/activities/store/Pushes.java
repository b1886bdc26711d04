package dev.stoker.activities.store;

import dev.stoker.activities.Unavailable;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.Texts;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Uploads in the background. After a transient failure an upload is retried until it succeeds, or this process ends. */
final class Pushes {
    private static final Logger LOG = LoggerFactory.getLogger(Pushes.class);

    private record Push(Mirror mirror, Path path) {}

    private final Duration retryDelay;
    private final ScheduledExecutorService threads = Threads.scheduler("store-push", 8);
    /** Pushes that have not begun. A second request for one joins it, so a stalled store queues each path only once. */
    private final Map<Push, CompletableFuture<Void>> queued = new ConcurrentHashMap<>();

    private final Set<Push> failed = ConcurrentHashMap.newKeySet();
    private final AtomicBoolean retrying = new AtomicBoolean();

    Pushes(Duration retryDelay) {
        this.retryDelay = retryDelay;
    }

    /** Completes after the first try, and never exceptionally. */
    CompletableFuture<Void> add(Mirror mirror, Path path) {
        Push push = new Push(mirror, path);
        CompletableFuture<Void> tried = new CompletableFuture<>();
        CompletableFuture<Void> earlier = queued.putIfAbsent(push, tried);
        if (earlier != null) {
            return earlier.copy();
        }
        Threads.later(threads, Duration.ZERO, () -> {
            queued.remove(push);
            try {
                if (!send(push)) {
                    retryLater();
                }
            } finally {
                tried.complete(null);
            }
        });
        return tried.copy();
    }

    /** Returns false if it must be retried. */
    private boolean send(Push push) {
        failed.remove(push);
        try {
            push.mirror.push(push.path);
        } catch (Unavailable e) {
            LOG.warn("cannot save to the store just now: {}", e.getMessage());
            failed.add(push);
            return false;
        } catch (IOException | RuntimeException e) {
            LOG.warn("cannot save to the store: {}", Texts.reason(e));
        }
        return true;
    }

    private void retryLater() {
        if (retrying.compareAndSet(false, true)) {
            Threads.later(threads, retryDelay, this::retry);
        }
    }

    /** One failure ends the round, so that a store that is down gets one call. The order varies, so that none blocks the rest. */
    private void retry() {
        List<Push> round = new ArrayList<>(failed);
        Collections.shuffle(round);
        for (Push push : round) {
            if (!send(push)) {
                break;
            }
        }
        retrying.set(false);
        if (!failed.isEmpty()) {
            retryLater();
        }
    }
}
