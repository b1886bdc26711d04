package dev.stoker.runners.kubernetes;

import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Disk;
import dev.stoker.definitions.Texts;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Where a sweep looks: the worker's own namespace, its policy's, and each other one that a run has used. */
final class SweptNamespaces {
    private static final Logger LOG = LoggerFactory.getLogger(SweptNamespaces.class);

    private final KubeApi api;
    private final String home;
    private final Set<String> configured;
    private final Store store;
    private final Supplier<String> installation;
    private final Set<String> visited = ConcurrentHashMap.newKeySet();
    private final Set<String> forbidden = ConcurrentHashMap.newKeySet();

    SweptNamespaces(
            KubeApi api, String home, List<String> policyNamespaces, Store store, Supplier<String> installation) {
        this.api = api;
        this.home = home;
        this.configured = new TreeSet<>(policyNamespaces);
        this.configured.add(home);
        this.store = store;
        this.installation = installation;
    }

    void add(String namespace) {
        try {
            if (!namespace.equals(home) && visited.add(namespace)) {
                store.write(markerFolder().resolve(namespace), new byte[0]);
            }
        } catch (IOException e) {
            LOG.warn("after a restart, {} will not be swept: {}", namespace, Texts.reason(e));
        }
    }

    /**
     * Searches each namespace. A deleted one answers 403, since its RoleBindings went with it, so a 403 is thrown only if
     * every namespace gives one.
     */
    <T> List<T> search(Function<String, List<T>> searchOne) {
        Set<String> all = new TreeSet<>(configured);
        all.addAll(visited);
        Disk.list(markerFolder()).forEach(marker -> all.add(String.valueOf(marker.getFileName())));
        List<T> found = new ArrayList<>();
        int refusals = 0;
        for (String namespace : all) {
            try {
                List<T> here = searchOne.apply(namespace);
                found.addAll(here);
                forbidden.remove(namespace);
                if (here.isEmpty()) {
                    forgetIfDeleted(namespace);
                }
            } catch (KubernetesClientException e) {
                if (e.getCode() != 403 || ++refusals == all.size()) {
                    throw e;
                } else if (!forgetIfDeleted(namespace) && forbidden.add(namespace)) {
                    LOG.warn("the namespace {} is not swept: {}", namespace, ApiError.message(e));
                }
            }
        }
        return found;
    }

    private boolean forgetIfDeleted(String namespace) {
        try {
            // This bypasses KubeApi.call, which would make three requests where a worker may not read namespaces.
            if (configured.contains(namespace)
                    || api.client().namespaces().withName(namespace).get() != null) {
                return false;
            }
            visited.remove(namespace);
            forbidden.remove(namespace);
            Files.deleteIfExists(markerFolder().resolve(namespace));
            return true;
        } catch (KubernetesClientException | IOException e) {
            return false;
        }
    }

    private Path markerFolder() {
        return store.namespaces(installation.get());
    }
}
