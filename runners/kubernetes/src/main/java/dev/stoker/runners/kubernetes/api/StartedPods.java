package dev.stoker.runners.kubernetes.api;

import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.activities.kubeapi.KubeApi;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells which of a namespace's pods have started, from their Events, which outlast them. The server scans every Event
 * whatever the field selector, so all callers share one list.
 */
final class StartedPods {
    private static final Logger LOG = LoggerFactory.getLogger(StartedPods.class);

    private final KubeApi api;
    private final String namespace;
    private final InstantSource clock;
    private Set<String> names = Set.of();
    private Instant listedAt = Instant.MIN;

    StartedPods(KubeApi api, String namespace, InstantSource clock) {
        this.clock = clock;
        this.api = api;
        this.namespace = namespace;
    }

    /** Answers from a list that began after {@code since}. Throws if the server cannot be asked just now. */
    synchronized boolean contains(String pod, Instant since) {
        if (!listedAt.isAfter(since)) {
            Instant now = clock.instant();
            names = list();
            listedAt = now;
        }
        return names.contains(pod);
    }

    private Set<String> list() {
        Set<String> found = new HashSet<>();
        try {
            Kinds.inPages(
                    api,
                    client -> client.v1()
                            .events()
                            .inNamespace(namespace)
                            .withFields(Map.of("reason", "Started", "involvedObject.kind", "Pod")),
                    event -> found.add(event.getInvolvedObject().getName()));
        } catch (KubernetesClientException e) {
            if (ApiError.isTransient(e)) {
                throw e;
            }
            LOG.warn("cannot read Events, so a pod that was deleted unseen may be made again: {}", ApiError.message(e));
        }
        return found;
    }
}
