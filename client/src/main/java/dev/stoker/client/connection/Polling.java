package dev.stoker.client.connection;

import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.Texts;
import io.grpc.StatusRuntimeException;
import io.temporal.failure.TemporalException;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Reads something until it has ended, and rides out outages of Temporal. */
public record Polling(Backend backend, Consumer<String> notices) {
    private static final Duration INTERVAL = Duration.ofMillis(300);
    private static final Duration MAX_OUTAGE = Duration.ofMinutes(10);

    /** Returns the first value that {@code read} gives, or nothing if {@code stop} completes first. */
    public <T> Optional<T> until(Supplier<Optional<T>> read, CompletableFuture<?> stop) {
        Semaphore wakeUps = new Semaphore(0);
        Threads.whenDone(stop, (value, failure) -> wakeUps.release());
        Instant outageSince = null;
        while (!stop.isDone()) {
            backend.temporal().requireNotClosed();
            try {
                Optional<T> result = read.get();
                if (result.isPresent()) {
                    return result;
                }
                outageSince = null;
            } catch (StatusRuntimeException | TemporalException e) {
                if (outageSince == null) {
                    outageSince = backend.clock().instant();
                    notices.accept("Temporal gives no answer (" + Texts.reason(e) + "); still trying.");
                } else if (outageSince.plus(MAX_OUTAGE).isBefore(backend.clock().instant())) {
                    throw e;
                }
            }
            PollDelays.sleepUnlessWoken(wakeUps, INTERVAL);
        }
        return Optional.empty();
    }
}
