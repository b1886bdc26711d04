package dev.stoker.runners.kubernetes;

import static java.util.Objects.requireNonNullElse;

import com.google.common.cache.CacheBuilder;
import dev.stoker.activities.Refused;
import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.runners.kubernetes.pods.DriverRole;
import io.fabric8.kubernetes.api.model.authorization.v1.LocalSubjectAccessReview;
import io.fabric8.kubernetes.api.model.authorization.v1.LocalSubjectAccessReviewBuilder;
import io.fabric8.kubernetes.api.model.authorization.v1.ResourceAttributes;
import io.fabric8.kubernetes.api.model.authorization.v1.ResourceAttributesBuilder;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Checks that a driver's service account can make executors, since a driver that cannot would only hang. */
public final class DriverRights {
    private static final Logger LOG = LoggerFactory.getLogger(DriverRights.class);

    private final KubeApi api;
    private final String namespace;
    private final Map<String, Boolean> recentlyVerified = CacheBuilder.newBuilder()
            .expireAfterWrite(Duration.ofSeconds(10))
            .<String, Boolean>build()
            .asMap();

    DriverRights(KubeApi api, String namespace) {
        this.api = api;
        this.namespace = namespace;
    }

    /**
     * The account that the step names. If it names none: Stoker's own, or the namespace's default if only that has the
     * rights. Throws {@link Refused} if the account lacks them.
     */
    String account(@Nullable String requested) {
        String account = requireNonNullElse(requested, DriverRole.ACCOUNT);
        if (missingVerbs(account).isEmpty()) {
            return account;
        } else if (requested == null && missingVerbs("default").isEmpty()) {
            return "default";
        }
        // An API server that has just started denies everything until it has loaded its RBAC rules.
        api.requireReady();
        List<String> verbs = missingVerbs(account);
        if (verbs.isEmpty()) {
            return account;
        }
        throw new Refused("the driver's service account '" + account + "' lacks the right to "
                + String.join(", ", verbs) + " pods in the namespace '" + namespace
                + "', which it needs to make executors; run: " + DriverRole.command(namespace, account));
    }

    private List<String> missingVerbs(String account) {
        if (recentlyVerified.containsKey(account)) {
            return List.of();
        }
        List<String> verbs = DriverRole.NEEDED.stream()
                .filter(verb -> !mayDoToPods(account, verb))
                .toList();
        if (verbs.isEmpty()) {
            recentlyVerified.put(account, true);
        }
        return verbs;
    }

    /** Whether the service account may carry out the action. */
    public static boolean allows(KubeApi api, String accountNamespace, String account, ResourceAttributes action) {
        LocalSubjectAccessReview review = new LocalSubjectAccessReviewBuilder()
                .withNewMetadata()
                .withNamespace(action.getNamespace())
                .endMetadata()
                .withNewSpec()
                .withUser("system:serviceaccount:" + accountNamespace + ":" + account)
                .withGroups(
                        "system:serviceaccounts", "system:serviceaccounts:" + accountNamespace, "system:authenticated")
                .withResourceAttributes(action)
                .endSpec()
                .build();
        return api.call(client -> client.authorization()
                        .v1()
                        .localSubjectAccessReview()
                        .inNamespace(action.getNamespace())
                        .create(review))
                .getStatus()
                .getAllowed();
    }

    private boolean mayDoToPods(String account, String verb) {
        try {
            return allows(
                    api,
                    namespace,
                    account,
                    new ResourceAttributesBuilder()
                            .withNamespace(namespace)
                            .withResource("pods")
                            .withVerb(verb)
                            .build());
        } catch (KubernetesClientException e) {
            if (e.getCode() != 403) {
                throw e;
            }
            LOG.warn("cannot check a driver's rights before it starts: {}", ApiError.message(e));
            return true;
        }
    }
}
