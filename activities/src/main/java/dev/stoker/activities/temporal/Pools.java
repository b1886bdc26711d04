package dev.stoker.activities.temporal;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import dev.stoker.activities.Observer;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.support.Threads;
import dev.stoker.activities.temporal.SlotHolders.Holder;
import dev.stoker.activities.temporal.Slots.Slot;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Removal;
import io.temporal.client.WorkflowClient;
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
    private static final Duration POLL = Duration.ofSeconds(1);
    private static final int HOLDERS_NAMED = 3;

    /** Of a run's waiters for one pool. Each change of holder is an event in its history for each waiter that is told. */
    private static final int WAITERS_TOLD = 5;

    private record Waiter(AttemptSpec spec, Observer observer, CompletableFuture<Boolean> granted) {
        String pool() {
            return requireNonNull(spec.task().pool());
        }

        List<String> slots() {
            return Slots.ids(pool(), requireNonNull(spec.poolSize()));
        }

        void waits(String detail) {
            observer.progress(false, "waiting for a slot in the pool '" + pool() + "'" + detail);
        }
    }

    private final ScheduledExecutorService thread = Threads.scheduler("pools", 1);
    /** In order of arrival. */
    private final Queue<Waiter> waiters = new ConcurrentLinkedQueue<>();

    private final AtomicBoolean due = new AtomicBoolean();
    private final Slots slots;
    private final SlotHolders holders;

    Pools(WorkflowClient client, Runners runners) {
        Executions executions = new Executions(client);
        this.slots = new Slots(executions);
        this.holders = new SlotHolders(executions, runners, thread);
        Threads.repeat(thread, POLL, this::serve);
    }

    /** Completes with true when the attempt holds a slot, at once if it needs none. Completing it gives up the wait. */
    CompletableFuture<Boolean> acquire(AttemptSpec spec, Observer observer) {
        // One that was started has its slot still, or lost it by ending and has only its result to give.
        if (spec.task().pool() == null || observer.submittedBefore()) {
            return CompletableFuture.completedFuture(true);
        }
        Waiter waiter = new Waiter(spec, observer, new CompletableFuture<>());
        waiter.waits("");
        waiters.add(waiter);
        serveSoon();
        return waiter.granted();
    }

    void release(Removal removal) {
        String pool = removal.pool();
        if (pool != null) {
            Slots.ids(pool, requireNonNullElse(removal.poolSize(), 0))
                    .forEach(id -> slots.find(id)
                            .filter(slot -> slot.holder().equals(removal.ref()))
                            .ifPresent(slot -> slots.free(slot, "released")));
            serveSoon();
        }
    }

    private void serveSoon() {
        if (due.compareAndSet(false, true)) {
            Threads.later(thread, Duration.ZERO, this::serve);
        }
    }

    private void serve() {
        due.set(false);
        waiters.removeIf(waiter -> waiter.granted().isDone());
        Map<String, Optional<Holder>> seen = new HashMap<>();
        Multiset<List<Object>> told = HashMultiset.create();
        try {
            for (Waiter waiter : waiters) {
                if (!serve(waiter, seen)
                        && told.add(List.of(waiter.spec().ref().run(), waiter.pool()), 1) < WAITERS_TOLD) {
                    waiter.waits(heldBy(waiter.slots().stream()
                            .flatMap(id -> seen.computeIfAbsent(id, holders::of).stream())
                            .toList()));
                }
            }
        } catch (RuntimeException e) {
            LOG.warn("cannot read the pools: {}", Texts.reason(e));
        }
    }

    /** Whether its wait is over. */
    private boolean serve(Waiter waiter, Map<String, Optional<Holder>> seen) {
        AttemptRef ref = waiter.spec().ref();
        List<String> ids = waiter.slots();
        if (ids.stream()
                .flatMap(id -> seen.computeIfAbsent(id, holders::of).stream())
                .anyMatch(holder -> holder.attempt().equals(ref))) {
            waiter.granted().complete(true);
            return true;
        }
        for (String id : ids) {
            if (seen.computeIfAbsent(id, holders::of).isEmpty()
                    && waiter.observer().isCurrent()) {
                seen.remove(id);
                Optional<Slot> taken = slots.take(id, ref);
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

    /** Those with no worker come first, since they are the ones to see to. */
    private static String heldBy(List<Holder> all) {
        String named = all.stream()
                .sorted(Comparator.comparing(holder -> !holder.deserted()))
                .limit(HOLDERS_NAMED)
                .map(Holder::shown)
                .collect(joining(", "));
        int more = all.size() - HOLDERS_NAMED;
        return all.isEmpty() ? "" : ", held by " + named + (more > 0 ? " and " + more + " more" : "");
    }

    @Override
    public void close() {
        thread.shutdownNow();
    }
}
