package dev.stoker.runners.kubernetes;

import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;

/** Opens something for each name when it is asked for, and closes it once it has been idle for a while. */
final class IdleClosingCache<T> {
    private final class Entry {
        final T value;
        final AtomicInteger jobs = new AtomicInteger();
        volatile Instant usedAt = clock.instant();

        Entry(T value) {
            this.value = value;
        }
    }

    private final Function<String, T> open;
    private final Predicate<T> isBusy;
    private final Consumer<T> close;
    private final InstantSource clock;
    private final Map<String, Entry> entries = new ConcurrentHashMap<>();

    IdleClosingCache(Function<String, T> open, Predicate<T> isBusy, Consumer<T> close, InstantSource clock) {
        this.open = open;
        this.isBusy = isBusy;
        this.close = close;
        this.clock = clock;
    }

    /** Opens the value if need be. It stays open only if the caller makes it busy within the idle timeout. */
    T get(String name) {
        return use(name).value;
    }

    /** Keeps the value open until the job has ended. */
    <R> CompletableFuture<R> during(String name, Function<T, CompletableFuture<R>> job) {
        Entry entry = use(name);
        entry.jobs.incrementAndGet();
        return CompletableFuture.completedFuture(entry.value).thenCompose(job).whenComplete((result, failure) -> {
            entry.usedAt = clock.instant();
            entry.jobs.decrementAndGet();
        });
    }

    /** The value if it is open. This does not count as a use. */
    Optional<T> peek(String name) {
        return Optional.ofNullable(entries.get(name)).map(entry -> entry.value);
    }

    private Entry use(String name) {
        return entries.compute(name, (key, known) -> {
            Entry entry = known != null ? known : new Entry(open.apply(name));
            entry.usedAt = clock.instant();
            return entry;
        });
    }

    void closeIdle(Duration idleTimeout) {
        for (String name : entries.keySet()) {
            entries.computeIfPresent(name, (key, entry) -> {
                if (entry.jobs.get() > 0 || isBusy.test(entry.value)) {
                    entry.usedAt = clock.instant();
                } else if (entry.usedAt.plus(idleTimeout).isBefore(clock.instant())) {
                    close.accept(entry.value);
                    return null;
                }
                return entry;
            });
        }
    }

    void closeAll() {
        entries.values().forEach(entry -> close.accept(entry.value));
    }
}
