package dev.stoker.runners.kubernetes;

import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.runners.kubernetes.api.NamespaceWatch;
import dev.stoker.runners.kubernetes.api.PodCache;
import dev.stoker.runners.kubernetes.logs.PodLogs;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.runners.kubernetes.policy.Policy;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;

/** What the runner's parts share for one namespace. */
record NamespaceContext(
        String namespace,
        KubeApi api,
        Labels labels,
        Policy policy,
        NamespaceWatch watch,
        PodLogs logs,
        Uploads uploads,
        PodMeter meter,
        DriverGate gate,
        DriverRights rights,
        AtomicBoolean restricted,
        PodLookup lookup,
        PodRecords records,
        CleanUp cleanUp,
        ScheduledExecutorService pool) {
    PodCache pods() {
        return watch.pods();
    }

    void close() {
        watch.close();
        meter.close();
    }
}
