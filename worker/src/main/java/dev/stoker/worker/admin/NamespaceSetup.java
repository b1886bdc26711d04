package dev.stoker.worker.admin;

import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.definitions.schema.Format;
import dev.stoker.runners.kubernetes.pods.DriverRole;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Namespace;
import io.fabric8.kubernetes.api.model.NamespaceBuilder;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.util.function.Consumer;

/** The service account, Role and binding that Spark drivers need in a namespace. */
public record NamespaceSetup(String namespace, String serviceAccount) {
    public static final String DEFAULT_ACCOUNT = DriverRole.ACCOUNT;

    public NamespaceSetup {
        Format.OBJECT.check(serviceAccount);
    }

    public String yaml() {
        return DriverRole.yaml(DriverRole.objects(namespace, serviceAccount));
    }

    /** Applies them, after creating the namespace if it is missing. {@code progress} gets a line for each object. */
    public void apply(KubeContext cluster, Consumer<String> progress) {
        try (KubeApi api = new KubeApi(cluster.config())) {
            if (createNamespaceIfMissing(api)) {
                progress.accept("Namespace " + namespace + " created");
            }
            for (HasMetadata object : DriverRole.objects(namespace, serviceAccount)) {
                api.call(client -> client.resource(object)
                        .fieldManager("stoker")
                        .forceConflicts()
                        .serverSideApply());
                progress.accept(object.getKind() + " " + namespace + "/"
                        + object.getMetadata().getName() + " applied");
            }
        }
    }

    private boolean createNamespaceIfMissing(KubeApi api) {
        try {
            if (api.call(client -> client.namespaces().withName(namespace).get()) != null) {
                return false;
            }
            Namespace object = new NamespaceBuilder()
                    .withNewMetadata()
                    .withName(namespace)
                    .endMetadata()
                    .build();
            api.call(client -> client.resource(object).create());
            return true;
        } catch (KubernetesClientException e) {
            // A namespace's administrator may have no rights to the Namespace object itself.
            if (e.getCode() == 403) {
                return false;
            }
            throw e;
        }
    }
}
