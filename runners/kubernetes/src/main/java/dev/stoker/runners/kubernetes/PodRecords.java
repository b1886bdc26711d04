package dev.stoker.runners.kubernetes;

import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.api.PodCache;
import dev.stoker.runners.kubernetes.logs.PodLogs;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.workflows.state.AttemptRef;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Saves what outlasts a pod: its log and its usage. A pod's labels choose the paths of those files, and a driver's code
 * can change labels, so this also decides whose labels are trusted.
 */
record PodRecords(PodCache cache, KnownRuns runs, PodLogs logs, PodMeter meter) {
    /** Trusts an attempt that Temporal has given this worker. {@code role} is null if it is not known. */
    void claim(AttemptRef attempt, @Nullable Role role) {
        runs.add(attempt.run());
        cache.claim(attempt, role);
    }

    /** Whether the pod's labels agree with its name, and name a run of this namespace. */
    boolean isGenuine(Pod pod) {
        return Labels.isConsistent(pod) && runs.contains(Labels.runOf(pod));
    }

    boolean isSaved(Pod pod) {
        return meter.hasRecord(pod);
    }

    /** Saves a genuine pod's usage, and pushes that and its log to a remote store. It never completes exceptionally. */
    CompletableFuture<Void> save(Pod pod) {
        return CompletableFuture.allOf(meter.record(pod), logs.push(pod));
    }
}
