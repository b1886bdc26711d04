package dev.stoker.activities.temporal;

import dev.stoker.activities.support.Failures;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.slf4j.LoggerFactory;

/** Something that heartbeats carry and that is read from the store. They carry the last reading if the store stalls or fails. */
final class HeartbeatDetail {
    private static final int PATIENCE_MILLIS = 250;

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

    /** Completes when there is a new reading, or soon in any case. A stalled reading is not joined by another. */
    synchronized CompletableFuture<?> refresh() {
        if (!reading.isDone()) {
            return CompletableFuture.completedFuture(false);
        }
        reading = CompletableFuture.runAsync(this::read, readers);
        return reading.handle((done, failure) -> true).completeOnTimeout(false, PATIENCE_MILLIS, TimeUnit.MILLISECONDS);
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
