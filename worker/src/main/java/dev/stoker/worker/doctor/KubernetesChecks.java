package dev.stoker.worker.doctor;

import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.activities.kubeapi.StoreAccess;
import dev.stoker.runners.kubernetes.DriverRights;
import dev.stoker.runners.kubernetes.pods.DriverRole;
import io.fabric8.kubernetes.api.model.Namespace;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.ResourceQuota;
import io.fabric8.kubernetes.api.model.authorization.v1.ResourceAttributes;
import io.fabric8.kubernetes.api.model.authorization.v1.ResourceAttributesBuilder;
import io.fabric8.kubernetes.api.model.authorization.v1.SelfSubjectAccessReviewBuilder;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Whether steps can run in a namespace. */
final class KubernetesChecks {
    /** The verbs that a worker uses, by resource as {@code kubectl auth can-i} names it. */
    private static final Map<String, String> WORKER_VERBS = Map.of(
            "pods", "create get list watch patch delete",
            "pods/log", "get",
            "pods/exec", "create get",
            "events", "list watch",
            "services", "create get list patch delete",
            "configmaps", "create get list patch delete",
            "secrets", "create get list patch delete",
            "persistentvolumeclaims", "create get list patch delete");

    private static final Pattern NEEDED_BY_STEPS =
            Pattern.compile("(count/|requests\\.|limits\\.)?(pods|cpu|memory|services|configmaps|secrets)");

    private final KubeApi api;
    private final String namespace;

    private KubernetesChecks(KubeApi api, String namespace) {
        this.api = api;
        this.namespace = namespace;
    }

    static List<Check> of(Optional<KubeContext> found) {
        KubeContext cluster = found.orElse(null);
        if (cluster == null) {
            return List.of(Check.warning(
                    "kubernetes", "not checked, since no cluster was named", "give --namespace, or set KUBECONFIG"));
        }
        try (KubeApi api = new KubeApi(cluster.config())) {
            String version = api.call(client -> client.getKubernetesVersion().getGitVersion());
            KubernetesChecks checks = new KubernetesChecks(api, cluster.namespace());
            return List.of(
                    Check.ok(
                            "kubernetes",
                            version + " at " + cluster.config().getMasterUrl() + ", namespace " + cluster.namespace()),
                    checkIfAllowed("namespace", checks::namespace),
                    checkIfAllowed("worker rights", checks::workerRights),
                    checkIfAllowed("driver rights", checks::driverRights),
                    checkIfAllowed("quota", checks::quota),
                    checkIfAllowed("metrics", checks::metrics));
        } catch (KubernetesClientException e) {
            return List.of(Check.failed(
                    "kubernetes",
                    cluster.config().getMasterUrl() + ": " + ApiError.message(e),
                    "check the kubeconfig's context and credentials"));
        }
    }

    private static Check checkIfAllowed(String name, Function<String, Check> check) {
        try {
            return check.apply(name);
        } catch (KubernetesClientException e) {
            return Check.warning(
                    name,
                    "not checked: " + ApiError.message(e),
                    "run stoker doctor as an administrator of the namespace");
        }
    }

    private Check namespace(String name) {
        Namespace found =
                api.call(client -> client.namespaces().withName(namespace).get());
        if (found == null) {
            return Check.failed(
                    name,
                    "there is no namespace '" + namespace + "'",
                    DriverRole.command(namespace, DriverRole.ACCOUNT));
        }
        String label = "pod-security.kubernetes.io/enforce";
        String level = found.getMetadata().getLabels().getOrDefault(label, "privileged");
        return !level.equals("privileged")
                ? Check.ok(name, "it enforces Pod Security's " + level + " level")
                : Check.warning(
                        name,
                        "it enforces no Pod Security level, so a Spark job's own code can make a privileged pod",
                        "kubectl label --overwrite namespace " + namespace + " " + label + "=baseline");
    }

    /** If the chart serves the namespace, its worker is checked. Otherwise the caller is, since a worker started here acts as them. */
    private Check workerRights(String name) {
        StoreAccess chart = StoreAccess.find(api, namespace).orElse(null);
        String who = "this user";
        Predicate<ResourceAttributes> allowed = this::callerMay;
        if (chart != null) {
            who = "the service account " + chart.workerNamespace() + "/" + chart.workerAccount();
            allowed = action -> accountMay(chart.workerNamespace(), chart.workerAccount(), action);
        }
        List<String> missing = new ArrayList<>();
        for (Map.Entry<String, String> rule : new TreeMap<>(WORKER_VERBS).entrySet()) {
            for (String verb : rule.getValue().split(" ")) {
                if (!allowed.test(action(verb, rule.getKey()))) {
                    missing.add(verb + " " + rule.getKey());
                }
            }
        }
        return missing.isEmpty()
                ? Check.ok(name, who + " has all that a worker needs")
                : Check.failed(
                        name,
                        who + " may not " + String.join(", ", missing),
                        "add the namespace to the chart's jobNamespaces, or grant these in a Role");
    }

    private Check driverRights(String name) {
        return Stream.of(DriverRole.ACCOUNT, "default")
                .filter(account -> DriverRole.NEEDED.stream()
                        .allMatch(verb -> accountMay(namespace, account, action(verb, "pods"))))
                .findFirst()
                .map(account -> Check.ok(name, "the service account " + account + " can make executors"))
                .orElseGet(() -> Check.warning(
                        name,
                        "a Spark step that names no service account cannot make executors",
                        DriverRole.command(namespace, DriverRole.ACCOUNT)));
    }

    private Check quota(String name) {
        List<ResourceQuota> quotas = api.call(
                client -> client.resourceQuotas().inNamespace(namespace).list().getItems());
        List<String> exhausted = new ArrayList<>();
        List<String> all = new ArrayList<>();
        for (ResourceQuota quota : quotas) {
            if (quota.getStatus() == null) {
                continue;
            }
            quota.getStatus().getHard().forEach((resource, hard) -> {
                Quantity used = quota.getStatus().getUsed().getOrDefault(resource, new Quantity("0"));
                String line = resource + " " + used + " of " + hard;
                all.add(line);
                if (used.compareTo(hard) >= 0
                        && NEEDED_BY_STEPS.matcher(resource).matches()) {
                    exhausted.add(line + " in " + quota.getMetadata().getName());
                }
            });
        }
        if (!exhausted.isEmpty()) {
            return Check.warning(
                    name,
                    "steps will wait, since it is used up: " + String.join(", ", exhausted),
                    "raise the ResourceQuota, or free room with stoker gc --namespace " + namespace);
        }
        return Check.ok(name, all.isEmpty() ? "there is none" : String.join(", ", all));
    }

    private Check metrics(String name) {
        try {
            api.client().top().pods().inNamespace(namespace).metrics();
            return Check.ok(name, "metrics.k8s.io answers");
        } catch (KubernetesClientException e) {
            return Check.warning(
                    name,
                    "usage will not be measured: " + ApiError.message(e),
                    e.getCode() == 403 ? "grant list on pods.metrics.k8s.io" : "install metrics-server, or mend it");
        }
    }

    private ResourceAttributes action(String verb, String resource) {
        List<String> parts = List.of(resource.split("/"));
        return new ResourceAttributesBuilder()
                .withNamespace(namespace)
                .withVerb(verb)
                .withResource(parts.get(0))
                .withSubresource(parts.size() > 1 ? parts.get(1) : null)
                .build();
    }

    private boolean callerMay(ResourceAttributes action) {
        return api.call(client -> client.authorization()
                        .v1()
                        .selfSubjectAccessReview()
                        .create(new SelfSubjectAccessReviewBuilder()
                                .withNewSpec()
                                .withResourceAttributes(action)
                                .endSpec()
                                .build()))
                .getStatus()
                .getAllowed();
    }

    private boolean accountMay(String accountNamespace, String account, ResourceAttributes action) {
        return DriverRights.allows(api, accountNamespace, account, action);
    }
}
