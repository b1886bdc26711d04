package dev.stoker.activities.temporal;

import dev.stoker.activities.support.Failures;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.slf4j.LoggerFactory;

/** A heartbeat detail that is read from the store. If the store stalls or fails, heartbeats go on with the last value. */
final class HeartbeatDetail {
    private static final int READ_TIMEOUT_MILLIS = 250;

    private final Supplier<Optional<?>> source;
    private final Executor readers;
    private volatile Optional<?> last = Optional.empty();
    private CompletableFuture<?> reading = CompletableFuture.completedFuture(true);

    HeartbeatDetail(Supplier<Optional<?>> source, Executor readers) {
        this.source = source;
        this.readers = readers;
    }

    Optional<?> last() {
        return last;
    }

    /** Completes when there is a new reading, or soon in any case. While one read is stalled, no other is started. */
    synchronized CompletableFuture<?> refresh() {
        if (!reading.isDone()) {
            return CompletableFuture.completedFuture(false);
        }
        reading = CompletableFuture.runAsync(this::read, readers);
        return reading.handle((done, failure) -> true)
                .completeOnTimeout(false, READ_TIMEOUT_MILLIS, TimeUnit.MILLISECONDS);
    }

    private void read() {
        try {
            last = source.get();
        } catch (RuntimeException e) {
            LoggerFactory.getLogger(HeartbeatDetail.class)
                    .debug("cannot read a step's progress: {}", Failures.reason(e));
        }
    }
}
