package dev.stoker.activities.temporal;

import dev.stoker.activities.store.ArtifactHolds;
import dev.stoker.activities.store.ArtifactStore;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Failures;
import dev.stoker.activities.support.Threads;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.Removal;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import org.slf4j.LoggerFactory;

/** Removes what failed attempts have stored. What it misses goes with the run, so a store that stalls holds up no retry. */
final class DiscardedArtifacts implements AutoCloseable {
    private static final Duration LONGEST_WAIT = Duration.ofSeconds(10);

    private final ArtifactHolds holds;
    private final ExecutorService threads = Threads.scheduler("artifacts", 4);

    DiscardedArtifacts(Store store) {
        this.holds = new ArtifactHolds(new ArtifactStore(store));
    }

    /** Never completes exceptionally. */
    CompletableFuture<Void> remove(Removal removal) {
        if (!removal.discardsArtifacts()) {
            return CompletableFuture.completedFuture(null);
        }
        return CompletableFuture.runAsync(() -> discard(removal.ref()), threads)
                .completeOnTimeout(null, LONGEST_WAIT.toMillis(), TimeUnit.MILLISECONDS);
    }

    private void discard(AttemptRef attempt) {
        try {
            holds.discard(attempt);
        } catch (IOException | RuntimeException e) {
            LoggerFactory.getLogger(DiscardedArtifacts.class)
                    .warn("what {} stored stays until its run is pruned: {}", attempt.name(), Failures.reason(e));
        }
    }

    @Override
    public void close() {
        threads.shutdownNow();
    }
}
