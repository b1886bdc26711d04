package dev.stoker.activities.kubeapi;

import io.fabric8.kubernetes.client.http.HttpClient;
import java.util.Optional;

/** A way to a worker's port. */
interface StoreRoute extends AutoCloseable {
    HttpClient http();

    /** The worker's root, with no slash at its end. */
    String url();

    /** Why the usual way is not taken, and how to mend that. */
    Optional<String> detour();

    @Override
    void close();

    /** Through the API server, which connects to the pod itself. */
    record Proxied(KubeApi api, StoreAccess worker) implements StoreRoute {
        @Override
        public HttpClient http() {
            return api.client().getHttpClient();
        }

        @Override
        public String url() {
            return api.client().getMasterUrl().toString().replaceAll("/$", "") + "/api/v1/namespaces/"
                    + worker.workerNamespace() + "/services/" + worker.service() + ":http/proxy";
        }

        @Override
        public Optional<String> detour() {
            return Optional.empty();
        }

        @Override
        public void close() {}
    }
}
