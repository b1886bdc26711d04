package dev.stoker.runners.kubernetes;

import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Threads;
import dev.stoker.runners.kubernetes.artifacts.ArtifactMover;
import dev.stoker.runners.kubernetes.artifacts.HelperSettings;
import dev.stoker.runners.kubernetes.logs.PodLogs;
import java.time.InstantSource;
import java.util.concurrent.ScheduledExecutorService;

/**
 * What a runner's namespaces share. Only the classes that wire others together take it whole.
 *
 * @param meters apart from {@code pool}, which a metrics server that hangs would fill
 */
record RunnerServices(
        KubeApi api,
        Store store,
        PodLogs logs,
        Uploads uploads,
        ArtifactMover artifacts,
        ScheduledExecutorService pool,
        ScheduledExecutorService meters,
        InstantSource clock) {
    /** With real threads and the system's clock. */
    static RunnerServices start(KubeApi api, Store store, HelperSettings helpers) {
        return new RunnerServices(
                api,
                store,
                new PodLogs(api, store),
                new Uploads(api, store),
                ArtifactMover.start(api, store, helpers),
                Threads.scheduler("kubernetes", 16),
                Threads.scheduler("meters", 2),
                InstantSource.system());
    }
}
