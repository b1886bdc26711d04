package dev.stoker.runners.kubernetes;

import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.runners.kubernetes.diagnosis.PodSource;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.KubernetesClientException;

/** Asks the API server about an object that a pod is said to lack. */
record SourceLookup(KubeApi api, String namespace) {
    /** False also if the worker may not ask. Throws if the server fails for the moment. */
    boolean exists(PodSource source) {
        Class<? extends HasMetadata> type =
                switch (source.kind()) {
                    case SECRET -> Secret.class;
                    case CONFIGMAP -> ConfigMap.class;
                    case PERSISTENTVOLUMECLAIM -> PersistentVolumeClaim.class;
                };
        try {
            return api.call(client -> client.resources(type)
                            .inNamespace(namespace)
                            .withName(source.name())
                            .get()
                    != null);
        } catch (KubernetesClientException e) {
            if (ApiError.of(e) == ApiError.TRANSIENT) {
                throw e;
            }
            return false;
        }
    }
}
