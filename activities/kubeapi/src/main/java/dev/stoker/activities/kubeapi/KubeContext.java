package dev.stoker.activities.kubeapi;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.definitions.Texts;
import io.fabric8.kubernetes.api.model.ListOptionsBuilder;
import io.fabric8.kubernetes.api.model.NamedContext;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A Kubernetes cluster, and the namespace of runs that name none. */
public record KubeContext(Config config, String namespace) {
    /** The current context of {@code KUBECONFIG} or {@code ~/.kube/config}, or else the pod's own service account. */
    public static Optional<KubeContext> current(Map<String, String> env) {
        return find(env, null, null, null);
    }

    /**
     * Like {@link #current}, with the overrides that kubectl's options of the same names give.
     *
     * @return empty if there is no current context and {@code env} is not that of a pod
     * @throws Refused if the kubeconfig cannot be read, or has no such context
     */
    public static Optional<KubeContext> find(
            Map<String, String> env, @Nullable Path kubeconfig, @Nullable String context, @Nullable String namespace) {
        if (kubeconfig != null && !Files.isReadable(kubeconfig)) {
            throw new Refused("cannot read the kubeconfig " + kubeconfig);
        }
        Config config;
        try {
            config = new ReloadingConfig(Map.copyOf(env), kubeconfig, context);
        } catch (RuntimeException e) {
            throw new Refused("cannot read the kubeconfig: " + Texts.reason(e));
        }
        NamedContext current = config.getCurrentContext();
        if (context != null && (current == null || !context.equals(current.getName()))) {
            throw new Refused("the kubeconfig has no context " + Texts.quote(context));
        }
        if (current == null && !isInPod(env)) {
            return Optional.empty();
        }
        String chosen = namespace != null ? namespace : requireNonNullElse(config.getNamespace(), "default");
        return Optional.of(new KubeContext(config, Namespaces.checked(chosen)));
    }

    /** Whether {@code env} is the environment of a process in a pod. */
    public static boolean isInPod(Map<String, String> env) {
        return env.containsKey(ReloadingConfig.SERVICE_HOST);
    }

    /** Distinguishes this cluster from others, even from one that is reached at the same address, as through a tunnel. */
    public String identity() {
        String authority = requireNonNullElse(config.getCaCertData(), "");
        if (authority.isEmpty() && config.getCaCertFile() != null) {
            try {
                authority = Base64.getEncoder().encodeToString(Files.readAllBytes(Path.of(config.getCaCertFile())));
            } catch (IOException e) {
                throw new Refused("cannot read the cluster's certificate authority: " + Texts.reason(e));
            }
        }
        return config.getMasterUrl() + " " + Texts.hash(authority, 12);
    }

    /** Throws {@link Unavailable} unless the server answers, and {@link Refused} unless it lets this user list pods. */
    public void check() {
        try (KubeApi api = new KubeApi(config)) {
            api.call(client -> client.pods()
                    .inNamespace(namespace)
                    .list(new ListOptionsBuilder().withLimit(1L).build()));
        } catch (KubernetesClientException e) {
            String message = "cannot use Kubernetes at " + config.getMasterUrl() + ": " + ApiError.message(e);
            throw ApiError.isTransient(e) ? new Unavailable(message) : new Refused(message);
        }
    }
}
