package dev.stoker.runners.kubernetes;

import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.api.Kinds;
import dev.stoker.runners.kubernetes.api.NamespaceWatch;
import dev.stoker.runners.kubernetes.api.PodCache;
import dev.stoker.runners.kubernetes.logs.PodLogs;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.workflows.state.AttemptRef;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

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
        KnownRuns runs,
        ScheduledExecutorService pool) {
    PodCache pods() {
        return watch.pods;
    }

    /** Takes Temporal's word for an attempt. {@code role} is null if it is not known. */
    NamespaceContext claim(AttemptRef attempt, @Nullable Role role) {
        runs.add(attempt.run());
        pods().claim(attempt, role);
        return this;
    }

    /** Whether a pod's marks may choose paths in the store: they agree with its name, and name a run of this namespace. */
    boolean isGenuine(Pod pod) {
        return Labels.isConsistent(pod) && runs.include(Labels.runOf(pod));
    }

    /** Saves a genuine pod's usage, and sends that and its log on. It never completes exceptionally. */
    CompletableFuture<Void> keepRecords(Pod pod) {
        return CompletableFuture.allOf(meter.record(pod), logs.push(pod));
    }

    /** The pod from the watch, or else from the server, since the watch may be behind. */
    Optional<Pod> find(String name) {
        return pods().get(name)
                .or(() -> Optional.ofNullable(api.call(client -> client.pods()
                                .inNamespace(namespace)
                                .withName(name)
                                .get()))
                        .map(pods()::restored));
    }

    /** From the server, without those that only had these labels put on them. */
    List<Pod> list(Map<String, String> selector) {
        return Kinds.pods(api, namespace, selector).stream()
                .map(pods()::restored)
                .filter(pod -> pod.getMetadata().getLabels().entrySet().containsAll(selector.entrySet()))
                .toList();
    }

    void close() {
        watch.close();
        meter.close();
    }
}
