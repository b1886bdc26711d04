package dev.stoker.runners.kubernetes;

import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.runners.kubernetes.api.Kinds;
import dev.stoker.runners.kubernetes.api.PodCache;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Finds a namespace's pods. Those of a claimed attempt come with their true labels, whatever the server has. */
record PodLookup(KubeApi api, String namespace, PodCache cache) {
    /** The pod from the cache, or else from the server, since the watch may be behind. */
    Optional<Pod> find(String name) {
        return cache.get(name).or(() -> fetch(name));
    }

    private Optional<Pod> fetch(String name) {
        Pod pod = api.call(
                client -> client.pods().inNamespace(namespace).withName(name).get());
        return Optional.ofNullable(pod).map(cache::withTrueLabels);
    }

    /** Asks the server, and leaves out the pods that match only because their labels were changed. */
    List<Pod> list(Map<String, String> selector) {
        return Kinds.pods(api, namespace, selector).stream()
                .map(cache::withTrueLabels)
                .filter(pod -> pod.getMetadata().getLabels().entrySet().containsAll(selector.entrySet()))
                .toList();
    }
}
