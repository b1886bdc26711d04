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
    private final class Held {
        final T value;
        final AtomicInteger jobs = new AtomicInteger();
        volatile Instant usedAt = clock.instant();

        Held(T value) {
            this.value = value;
        }
    }

    private final Function<String, T> open;
    private final Predicate<T> busy;
    private final Consumer<T> close;
    private final InstantSource clock;
    private final Map<String, Held> held = new ConcurrentHashMap<>();

    IdleClosingCache(Function<String, T> open, Predicate<T> busy, Consumer<T> close, InstantSource clock) {
        this.open = open;
        this.busy = busy;
        this.close = close;
        this.clock = clock;
    }

    /** For a caller that soon makes it busy. */
    T get(String name) {
        return use(name).value;
    }

    /** Keeps it open until the job has ended. */
    <R> CompletableFuture<R> during(String name, Function<T, CompletableFuture<R>> job) {
        Held one = use(name);
        one.jobs.incrementAndGet();
        return CompletableFuture.completedFuture(one.value).thenCompose(job).whenComplete((result, failure) -> {
            one.usedAt = clock.instant();
            one.jobs.decrementAndGet();
        });
    }

    /** Neither opens it nor counts as a use. */
    Optional<T> peek(String name) {
        return Optional.ofNullable(held.get(name)).map(one -> one.value);
    }

    private Held use(String name) {
        return held.compute(name, (key, known) -> {
            Held one = known != null ? known : new Held(open.apply(name));
            one.usedAt = clock.instant();
            return one;
        });
    }

    void closeIdle(Duration idle) {
        for (String name : held.keySet()) {
            held.computeIfPresent(name, (key, one) -> {
                if (one.jobs.get() > 0 || busy.test(one.value)) {
                    one.usedAt = clock.instant();
                } else if (one.usedAt.plus(idle).isBefore(clock.instant())) {
                    close.accept(one.value);
                    return null;
                }
                return one;
            });
        }
    }

    void closeAll() {
        held.values().forEach(one -> close.accept(one.value));
    }
}
