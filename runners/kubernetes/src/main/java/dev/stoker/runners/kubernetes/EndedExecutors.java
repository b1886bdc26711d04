package dev.stoker.runners.kubernetes;

import dev.stoker.activities.support.Threads;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/** Keeps a long application's ended executors from piling up. The latest stay, since they may explain its end. */
final class EndedExecutors {
    private static final int KEPT = 10;

    private final PodTracker tracker;
    private final Function<Pod, CompletableFuture<Void>> remove;
    private final Set<String> removing = ConcurrentHashMap.newKeySet();

    /** {@code remove} saves a pod's log and deletes the pod. */
    EndedExecutors(PodTracker tracker, Function<Pod, CompletableFuture<Void>> remove) {
        this.tracker = tracker;
        this.remove = remove;
    }

    /** Begins to remove the oldest from the cluster, and forgets those that have gone. */
    void prune() {
        Comparator<Pod> oldestFirst =
                Comparator.comparing(pod -> pod.getMetadata().getCreationTimestamp());
        List<Pod> surplus = tracker.allExecutors().stream()
                .filter(Pods::hasEnded)
                .sorted(oldestFirst.reversed())
                .skip(KEPT)
                .toList();
        for (Pod executor : surplus) {
            String name = executor.getMetadata().getName();
            if (tracker.isDeleted(executor)) {
                tracker.forget(executor);
            } else if (removing.add(name)) {
                Threads.whenDone(remove.apply(executor), (done, failure) -> removing.remove(name));
            }
        }
    }
}
