package dev.stoker.activities.kubeapi;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.fabric8.kubernetes.api.model.Secret;
import java.util.Base64;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * The Secret that the chart puts in each job namespace. It says where the worker is, and whoever can read it has shown
 * their rights to that namespace.
 *
 * @param workerAccount the worker's service account, in {@code workerNamespace}
 */
public record StoreAccess(
        String namespace, String token, String workerNamespace, String service, String workerAccount) {
    public static final String SECRET = "stoker-store";

    public static final String PATH = "/store/v1/";
    public static final String NO_SUCH_FILE = "no such file";
    public static final String NAMESPACE_HEADER = "X-Stoker-Namespace";

    /** The token has a header of its own, since the API server's proxy does not forward {@code Authorization}. */
    public static final String TOKEN_HEADER = "X-Stoker-Token";

    /** Empty if the namespace has none. */
    public static Optional<StoreAccess> find(KubeApi api, String namespace) {
        Secret secret = api.call(client ->
                client.secrets().inNamespace(namespace).withName(SECRET).get());
        if (secret == null) {
            return Optional.empty();
        }
        UnaryOperator<String> field =
                key -> new String(Base64.getDecoder().decode(secret.getData().getOrDefault(key, "")), UTF_8);
        return Optional.of(new StoreAccess(
                        namespace,
                        field.apply("token"),
                        field.apply("namespace"),
                        field.apply("service"),
                        field.apply("serviceAccount")))
                // These names become part of a URL that is requested with the reader's rights, so they must be plain
                // names.
                .filter(access -> !access.token.isEmpty()
                        && Stream.of(access.workerNamespace, access.service)
                                .allMatch(name -> name.matches("[a-z0-9-]+")));
    }

    @Override
    public String toString() {
        return "the store of " + workerNamespace + "/" + service;
    }
}
