package dev.stoker.runners.kit;

import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.stoker.activities.Observer;
import dev.stoker.activities.Watch;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.state.AttemptSpec;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Takes the activity's place in {@link RunnerContract}, and keeps what a runner reports. */
final class ContractObserver implements Observer {
    final CompletableFuture<Watch> watch = new CompletableFuture<>();

    private final CompletableFuture<Boolean> started = new CompletableFuture<>();
    private final CompletableFuture<Outcome> ended = new CompletableFuture<>();
    private final Instant orderedAt = Instant.now();
    private final boolean submittedBefore;
    private final byte[] file;

    ContractObserver(boolean submittedBefore, byte[] file) {
        this.submittedBefore = submittedBefore;
        this.file = file;
    }

    /** The limit guards against hanging, and leaves a cloud the time to make a cluster. */
    static <T> T await(CompletableFuture<T> future) {
        return future.orTimeout(20, TimeUnit.MINUTES).join();
    }

    void awaitStart() {
        assertTrue(await(started), () -> "it ended without a start: " + ended.join());
    }

    Outcome awaitEnd() {
        return await(ended);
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
        return orderedAt;
    }

    @Override
    public byte[] file(AttemptSpec.ShippedFile shipped) {
        return file;
    }

    @Override
    public void submitted() {}

    @Override
    public void progress(boolean hasStarted, @Nullable String waiting) {
        if (hasStarted) {
            started.complete(true);
        }
    }

    @Override
    public void ended(Outcome outcome) {
        ended.complete(outcome);
        started.complete(outcome.phase() == Phase.Succeeded);
    }
}
