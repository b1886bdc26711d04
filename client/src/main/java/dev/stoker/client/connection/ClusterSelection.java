package dev.stoker.client.connection;

import dev.stoker.activities.Refused;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.activities.kubeapi.Namespaces;
import dev.stoker.client.api.InvalidRequestException;
import dev.stoker.client.api.RefusedException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The Kubernetes cluster and namespace that a user has named. Each part that is null is left to the environment. */
public record ClusterSelection(
        @Nullable Path kubeconfig,
        @Nullable String context,
        @Nullable String namespace) {
    public static final ClusterSelection NONE = new ClusterSelection(null, null, null);

    public boolean isGiven() {
        return namespace != null || kubeconfig != null || context != null;
    }

    /** Returns the name, or throws {@link InvalidRequestException} if Kubernetes would not accept it. */
    public static @Nullable String checkedNamespace(@Nullable String namespace) {
        try {
            return namespace == null ? null : Namespaces.checked(namespace);
        } catch (Refused e) {
            throw new InvalidRequestException(e.getMessage());
        }
    }

    /** Empty if nothing is named and there is no current context. */
    public Optional<KubeContext> find(Map<String, String> env) {
        Optional<KubeContext> cluster = KubeContext.find(env, kubeconfig, context, checkedNamespace(namespace));
        if (cluster.isEmpty() && isGiven()) {
            throw noCluster();
        }
        return cluster;
    }

    /** The cluster only if the user has named it, here or by {@code KUBECONFIG}. */
    public Optional<KubeContext> findIfNamed(Map<String, String> env) {
        return isGiven() || env.containsKey("KUBECONFIG") ? find(env) : Optional.empty();
    }

    public KubeContext require(Map<String, String> env) {
        return find(env).orElseThrow(ClusterSelection::noCluster);
    }

    private static RefusedException noCluster() {
        return new RefusedException(
                "there is no kubeconfig with a current context; set KUBECONFIG or give --kubeconfig", null);
    }
}
