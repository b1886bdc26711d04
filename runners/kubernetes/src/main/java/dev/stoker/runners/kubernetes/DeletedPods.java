package dev.stoker.runners.kubernetes;

import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.api.FutureTimeouts;
import dev.stoker.runners.kubernetes.pods.Labels;
import io.fabric8.kubernetes.api.model.Pod;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledExecutorService;
import java.util.stream.Collectors;

/** Saves the log and usage of pods that something else has deleted, which leaves a clean-up nothing to find. */
final class DeletedPods {
    /** How long the end of a deleted pod's log has to arrive. */
    static final Duration LOG_END_DELAY = Duration.ofSeconds(1);

    private record Saving(Pod pod, CompletableFuture<Void> done) {}

    private final Labels labels;
    private final PodRecords records;
    private final ScheduledExecutorService scheduler;
    private final Map<String, Saving> savingByUid = new ConcurrentHashMap<>();

    DeletedPods(Labels labels, PodRecords records, ScheduledExecutorService scheduler) {
        this.labels = labels;
        this.records = records;
        this.scheduler = scheduler;
    }

    /** Does not block. */
    CompletableFuture<Void> save(Pod pod) {
        String uid = pod.getMetadata().getUid();
        Saving saving = new Saving(pod, new CompletableFuture<>());
        Saving earlier = savingByUid.putIfAbsent(uid, saving);
        if (earlier != null) {
            return earlier.done();
        }
        CompletableFuture<Void> saved = FutureTimeouts.completeAfter(
                        new CompletableFuture<>(), true, LOG_END_DELAY, scheduler)
                .thenCompose(due -> isUnsaved(pod) ? records.save(pod) : CompletableFuture.completedFuture(null));
        Threads.whenDone(saved, () -> {
            savingByUid.remove(uid);
            saving.done().complete(null);
        });
        return saving.done();
    }

    /**
     * Completes once the records are saved of the executors that match the selector and that the server no longer lists.
     * Kubernetes deletes executors with their driver, and a run must not close before their usage is in the store.
     */
    CompletableFuture<Void> saveExecutorsMissingFrom(List<Pod> listed, Map<String, String> selector) {
        Set<String> present =
                listed.stream().map(pod -> pod.getMetadata().getUid()).collect(Collectors.toSet());
        // The cache is read first, since a pod leaves it for the map.
        List<Pod> known = new ArrayList<>(records.cache().all());
        savingByUid.values().forEach(saving -> known.add(saving.pod()));
        return CompletableFuture.allOf(known.stream()
                .filter(pod -> Labels.has(pod, Role.EXECUTOR)
                        && !present.contains(pod.getMetadata().getUid()))
                .filter(pod -> pod.getMetadata().getLabels().entrySet().containsAll(selector.entrySet()))
                .filter(this::isUnsaved)
                .map(this::save)
                .toArray(CompletableFuture[]::new));
    }

    private boolean isUnsaved(Pod pod) {
        return labels.owns(pod) && records.cache().isClaimed(pod) && !records.isSaved(pod);
    }
}
