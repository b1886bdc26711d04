package dev.stoker.runners.kubernetes;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.runners.kubernetes.api.PodCache;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Keeps the last known state of one attempt's pod and executors, even after the cache has dropped them. */
final class PodTracker {
    /** The pod's last known state, and whether it has been removed from the API server. */
    record Latest(Pod pod, boolean gone) {}

    private final PodCache cache;
    private final String name;
    private final Map<String, Pod> executors = new ConcurrentHashMap<>();
    private volatile @Nullable Latest latest;
    private Runnable unsubscribe = () -> {};

    PodTracker(PodCache cache, String name) {
        this.cache = cache;
        this.name = name;
    }

    /** The cache calls {@code onChange} under its lock, so that must not block. */
    void listen(Runnable onChange) {
        unsubscribe = cache.listen(name, (pod, gone) -> {
            update(pod, gone);
            onChange.run();
        });
    }

    void stopListening() {
        unsubscribe.run();
    }

    /** Whether anything on this worker listens to the pod, such as another watch or a clean-up. */
    boolean isListenedTo() {
        return cache.isListenedTo(name);
    }

    /** Once the pod has gone, a later pod of the same name is not this attempt's. */
    private void update(Pod pod, boolean gone) {
        Latest known = latest;
        if (!pod.getMetadata().getName().equals(name)) {
            executors.put(pod.getMetadata().getName(), pod);
        } else if (known == null || !known.gone()) {
            latest = new Latest(pod, gone);
        }
    }

    /** Takes up a pod that was created or found, and the executors that it already has. */
    void track(Pod found) {
        cache.offer(found);
        // The cache's lock keeps the listener from writing a newer state between this read and this write.
        synchronized (cache) {
            Optional<Pod> cached = cache.get(name);
            Latest known = requireNonNullElse(latest, new Latest(cached.orElse(found), false));
            // The cache refuses a pod whose deletion it has already seen.
            latest = new Latest(known.pod(), known.gone() || cached.isEmpty());
            cache.executorsOf(name).forEach(executor -> update(executor, false));
        }
    }

    /** Empty until the pod is tracked or the watch has reported it. */
    Optional<Pod> pod() {
        return Optional.ofNullable(latest).map(Latest::pod);
    }

    /** For a pod that is tracked. */
    Latest latest() {
        return requireNonNull(latest);
    }

    /** Every executor that was seen and not forgotten since, including deleted ones. */
    List<Pod> allExecutors() {
        return List.copyOf(executors.values());
    }

    /** The executors that count, by name. One that was deleted before it ended is forgotten, since it explains nothing. */
    List<Pod> executors() {
        executors.values().removeIf(executor -> !Pods.hasEnded(executor) && isDeleted(executor));
        return List.copyOf(new TreeMap<>(executors).values());
    }

    boolean isDeleted(Pod executor) {
        return cache.get(executor.getMetadata().getName()).isEmpty();
    }

    void forget(Pod executor) {
        executors.remove(executor.getMetadata().getName());
    }
}
