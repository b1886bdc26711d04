package dev.stoker.runners.kubernetes;

import dev.stoker.activities.support.Threads;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.Comparator;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Keeps a long application's ended executors from piling up. The latest stay, since they may explain its end. */
final class EndedExecutors {
    private static final int KEPT = 10;

    private final Set<String> removing = ConcurrentHashMap.newKeySet();

    /** Removes the oldest from the cluster, once their logs are saved, and then from {@code executors}. */
    void prune(NamespaceContext site, Map<String, Pod> executors) {
        executors.values().stream()
                .filter(Pods::hasEnded)
                .sorted(Comparator.comparing((Pod pod) -> pod.getMetadata().getCreationTimestamp())
                        .reversed())
                .skip(KEPT)
                .forEach(pod -> {
                    String name = pod.getMetadata().getName();
                    if (site.pods().get(name).isEmpty()) {
                        executors.remove(name);
                    } else if (removing.add(name)) {
                        Threads.whenDone(site.cleanUp().removePod(pod), (done, failure) -> removing.remove(name));
                    }
                });
    }
}
