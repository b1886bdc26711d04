package dev.stoker.runners.kit;

import dev.stoker.activities.Observer;
import dev.stoker.activities.Unavailable;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.workflows.state.AttemptSpec;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** An observer that keeps what it is told, and whose store is down for its first few requests. */
public final class RecordingObserver implements Observer {
    public static final String DOWN = "the store is down";

    public final List<String> waits = new CopyOnWriteArrayList<>();

    private final CompletableFuture<Outcome> ended = new CompletableFuture<>();
    private final boolean submittedBefore;
    private final AtomicInteger failures;

    public RecordingObserver(boolean submittedBefore, int failures) {
        this.submittedBefore = submittedBefore;
        this.failures = new AtomicInteger(failures);
    }

    /** The limit is a guard against hanging. */
    public Outcome awaitEnd() {
        return ended.orTimeout(5, TimeUnit.MINUTES).join();
    }

    @Override
    public boolean submittedBefore() {
        return submittedBefore;
    }

    @Override
    public boolean isCurrent() {
        return true;
    }

    @Override
    public Instant orderedAt() {
        return Instant.EPOCH;
    }

    @Override
    public byte[] file(AttemptSpec.ShippedFile file) {
        if (failures.getAndDecrement() > 0) {
            throw new Unavailable(DOWN);
        }
        return new byte[1];
    }

    @Override
    public void submitted() {}

    @Override
    public void progress(boolean started, @Nullable String waiting) {
        if (waiting != null) {
            waits.add(waiting);
        }
    }

    @Override
    public void ended(Outcome outcome) {
        ended.complete(outcome);
    }
}
