package dev.stoker.runners.kubernetes.artifacts;

import dev.stoker.activities.handover.Transfer;
import dev.stoker.activities.handover.TransferThreads;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.store.ArtifactStore;
import dev.stoker.activities.store.SignedBucket;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Threads;
import dev.stoker.activities.transfer.HelperMain;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.runners.kubernetes.api.FutureTimeouts;
import dev.stoker.runners.kubernetes.diagnosis.HelperFaults;
import dev.stoker.runners.kubernetes.pods.Helpers;
import dev.stoker.runners.kubernetes.pods.Labels;
import io.fabric8.kubernetes.api.model.Pod;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;

/**
 * What a runner's attempts share to move artifacts.
 *
 * @param bucket present if the bytes go between pod and bucket, and not through this worker
 */
public record ArtifactMover(KubeApi api, ArtifactStore store, Optional<SignedBucket> bucket, TransferThreads threads)
        implements AutoCloseable {
    private static final int THREADS = 64;
    /** Each transfer to a bucket that goes through the worker holds a part of 16 MiB. */
    private static final int THREADS_WITH_PARTS = 8;

    private static final Duration RELEASE_TIMEOUT = Duration.ofSeconds(20);

    public static ArtifactMover start(KubeApi api, Store store, HelperSettings settings) {
        Optional<SignedBucket> bucket =
                settings.direct() ? SignedBucket.of(store, settings.endpoint()) : Optional.empty();
        int count = store.isCopy() && bucket.isEmpty() ? THREADS_WITH_PARTS : THREADS;
        TransferThreads threads =
                new TransferThreads(Threads.scheduler("artifacts", count), count, InstantSource.system());
        return new ArtifactMover(api, new ArtifactStore(store), bucket, threads);
    }

    /**
     * Ends the helper of a pod that is to be kept, since a pod holds all its room on the node while any container runs.
     * It never fails, and a helper that cannot be reached stays until its pod is deleted.
     */
    public CompletableFuture<Outcome> dismiss(Pod pod, ScheduledExecutorService timers) {
        Outcome done = Outcome.succeeded(Map.of());
        if (!HelperFaults.isRunning(pod, Helpers.BESIDE)) {
            return CompletableFuture.completedFuture(done);
        }
        Transfer release = threads.start(
                Labels.runOf(pod),
                "ending its helper",
                RELEASE_TIMEOUT,
                transfer -> {
                    try (HelperLink helper = new HelperLink(api, pod, Helpers.BESIDE, transfer)) {
                        helper.release(HelperMain.AWAIT_END);
                    }
                    return done;
                },
                () -> {});
        return FutureTimeouts.completeAfter(release.result().copy(), done, RELEASE_TIMEOUT, timers);
    }

    @Override
    public void close() {
        threads.close();
        bucket.ifPresent(SignedBucket::close);
    }
}
