package dev.stoker.activities.temporal;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import dev.stoker.activities.Observer;
import dev.stoker.activities.support.Threads;
import dev.stoker.activities.support.TimeSource;
import dev.stoker.activities.temporal.SlotHolders.Holder;
import dev.stoker.activities.temporal.Slots.Slot;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Removal;
import dev.stoker.workflows.state.RunRef;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Limits attempts across runs: each waits here for one of its pool's {@link Slots}. */
final class Pools implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Pools.class);
    private static final Duration POLL_INTERVAL = Duration.ofSeconds(1);
    private static final int MAX_HOLDERS_NAMED = 3;

    /** How many of a run's waiters for one pool name its holders. For each, every change of holder is an event in the history. */
    private static final int MAX_WAITERS_NOTIFIED = 5;

    private record Waiter(AttemptSpec spec, Observer observer, CompletableFuture<Boolean> granted) {
        String pool() {
            return requireNonNull(spec.task().pool());
        }

        List<String> slotIds() {
            return Slots.ids(pool(), requireNonNull(spec.poolSize()));
        }

        void reportWaiting(String detail) {
            observer.progress(false, "waiting for a slot in the pool '" + pool() + "'" + detail);
        }
    }

    private record RunAndPool(RunRef run, String pool) {}

    private final ScheduledExecutorService thread;
    private final Slots slots;
    private final SlotHolders holders;

    /** In order of arrival. */
    private final Queue<Waiter> waiters = new ConcurrentLinkedQueue<>();

    private final AtomicBoolean reconcileQueued = new AtomicBoolean();

    Pools(Slots slots, RunLookup runs, Runners runners, TimeSource time) {
        this.thread = time.scheduler("pools", 1);
        this.slots = slots;
        this.holders = new SlotHolders(slots, runs, runners, time, thread);
        Threads.repeat(thread, POLL_INTERVAL, this::reconcile);
    }

    /** Completes with true when the attempt holds a slot, at once if it needs none. Completing it gives up the wait. */
    CompletableFuture<Boolean> acquire(AttemptSpec spec, Observer observer) {
        // An attempt that was submitted either holds its slot still, or has ended and only has its result to report.
        if (spec.task().pool() == null || observer.submittedBefore()) {
            return CompletableFuture.completedFuture(true);
        }
        Waiter waiter = new Waiter(spec, observer, new CompletableFuture<>());
        waiter.reportWaiting("");
        waiters.add(waiter);
        reconcileSoon();
        return waiter.granted();
    }

    void release(Removal removal) {
        String pool = removal.pool();
        if (pool == null) {
            return;
        }
        for (String id : Slots.ids(pool, requireNonNullElse(removal.poolSize(), 0))) {
            slots.find(id)
                    .filter(slot -> slot.holder().equals(removal.ref()))
                    .ifPresent(slot -> slots.free(slot, "released"));
        }
        reconcileSoon();
    }

    private void reconcileSoon() {
        if (reconcileQueued.compareAndSet(false, true)) {
            Threads.later(thread, Duration.ZERO, this::reconcile);
        }
    }

    private void reconcile() {
        reconcileQueued.set(false);
        waiters.removeIf(waiter -> waiter.granted().isDone());
        HolderCache cache = new HolderCache();
        Multiset<RunAndPool> stillWaiting = HashMultiset.create();
        try {
            for (Waiter waiter : waiters) {
                if (tryGrant(waiter, cache)) {
                    continue;
                }
                RunAndPool group = new RunAndPool(waiter.spec().ref().run(), waiter.pool());
                stillWaiting.add(group);
                if (stillWaiting.count(group) <= MAX_WAITERS_NOTIFIED) {
                    waiter.reportWaiting(heldBy(cache.holdersOf(waiter.slotIds())));
                }
            }
        } catch (RuntimeException e) {
            LOG.warn("cannot read the pools: {}", Texts.reason(e));
        }
    }

    /** Returns whether the wait is over. */
    private boolean tryGrant(Waiter waiter, HolderCache cache) {
        AttemptRef attempt = waiter.spec().ref();
        List<String> ids = waiter.slotIds();
        // An earlier try of the activity may have taken a slot before its worker died.
        if (cache.holdersOf(ids).stream().anyMatch(holder -> holder.attempt().equals(attempt))) {
            waiter.granted().complete(true);
            return true;
        }
        for (String id : ids) {
            if (cache.holderOf(id).isEmpty() && waiter.observer().isCurrent()) {
                cache.invalidate(id);
                Optional<Slot> taken = slots.take(id, attempt);
                if (taken.isPresent()) {
                    if (!waiter.granted().complete(true)) {
                        slots.free(taken.get(), "no longer wanted");
                    }
                    return true;
                }
            }
        }
        return false;
    }

    /** Holders with no worker come first, because a person may have to act on those. */
    private static String heldBy(List<Holder> all) {
        if (all.isEmpty()) {
            return "";
        }
        String named = all.stream()
                .sorted(Comparator.comparing(Holder::hasWorker))
                .limit(MAX_HOLDERS_NAMED)
                .map(Holder::description)
                .collect(joining(", "));
        int more = all.size() - MAX_HOLDERS_NAMED;
        return ", held by " + named + (more > 0 ? " and " + more + " more" : "");
    }

    @Override
    public void close() {
        thread.shutdownNow();
    }

    /** Lasts for one pass over the waiters, so that Temporal is asked about each slot once and not once for each waiter. */
    private final class HolderCache {
        private final Map<String, Optional<Holder>> bySlot = new HashMap<>();

        Optional<Holder> holderOf(String id) {
            return bySlot.computeIfAbsent(id, holders::of);
        }

        List<Holder> holdersOf(List<String> ids) {
            return ids.stream().flatMap(id -> holderOf(id).stream()).toList();
        }

        void invalidate(String id) {
            bySlot.remove(id);
        }
    }
}
