package dev.stoker.cli.doctor;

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
import java.util.stream.Stream;

/** Whether steps can run in a namespace. */
public final class KubernetesChecks {
    /** The verbs that a worker uses, by resource as {@code kubectl auth can-i} names it. */
    private static final Map<String, String> WORKER = Map.of(
            "pods", "create get list watch patch delete",
            "pods/log", "get",
            "pods/exec", "create get",
            "events", "list watch",
            "services", "create get list patch delete",
            "configmaps", "create get list patch delete",
            "secrets", "create get list patch delete",
            "persistentvolumeclaims", "create get list patch delete");

    private final KubeApi api;
    private final String namespace;

    private KubernetesChecks(KubeApi api, String namespace) {
        this.api = api;
        this.namespace = namespace;
    }

    public static List<Check> of(Optional<KubeContext> found) {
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
                    tried("namespace", checks::namespace),
                    tried("worker rights", checks::workerRights),
                    tried("driver rights", checks::driverRights),
                    tried("quota", checks::quota),
                    tried("metrics", checks::metrics));
        } catch (KubernetesClientException e) {
            return List.of(Check.failed(
                    "kubernetes",
                    cluster.config().getMasterUrl() + ": " + ApiError.message(e),
                    "check the kubeconfig's context and credentials"));
        }
    }

    private static Check tried(String name, Function<String, Check> check) {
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

    /** Those of the chart's worker if it serves the namespace, and else the caller's, whom a worker started here would act as. */
    private Check workerRights(String name) {
        StoreAccess chart = StoreAccess.find(api, namespace).orElse(null);
        String who = chart == null
                ? "this user"
                : "the service account " + chart.workerNamespace() + "/" + chart.workerAccount();
        List<String> missing = new TreeMap<>(WORKER)
                .entrySet().stream()
                        .flatMap(rule -> Stream.of(rule.getValue().split(" "))
                                .filter(verb -> !(chart == null
                                        ? callerMay(action(verb, rule.getKey()))
                                        : may(
                                                chart.workerNamespace(),
                                                chart.workerAccount(),
                                                action(verb, rule.getKey()))))
                                .map(verb -> verb + " " + rule.getKey()))
                        .toList();
        return missing.isEmpty()
                ? Check.ok(name, who + " has all that a worker needs")
                : Check.failed(
                        name,
                        who + " may not " + String.join(", ", missing),
                        "add the namespace to the chart's jobNamespaces, or grant these in a Role");
    }

    private Check driverRights(String name) {
        return Stream.of(DriverRole.ACCOUNT, "default")
                .filter(account ->
                        DriverRole.NEEDED.stream().allMatch(verb -> may(namespace, account, action(verb, "pods"))))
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
        List<String> full = new ArrayList<>();
        List<String> all = new ArrayList<>();
        quotas.stream()
                .filter(quota -> quota.getStatus() != null)
                .forEach(quota -> quota.getStatus().getHard().forEach((resource, hard) -> {
                    Quantity used = quota.getStatus().getUsed().getOrDefault(resource, new Quantity("0"));
                    String line = resource + " " + used + " of " + hard;
                    all.add(line);
                    if (used.compareTo(hard) >= 0
                            && resource.matches(
                                    "(count/|requests\\.|limits\\.)?(pods|cpu|memory|services|configmaps|secrets)")) {
                        full.add(line + " in " + quota.getMetadata().getName());
                    }
                }));
        return full.isEmpty()
                ? Check.ok(name, all.isEmpty() ? "there is none" : String.join(", ", all))
                : Check.warning(
                        name,
                        "steps will wait, since it is used up: " + String.join(", ", full),
                        "raise the ResourceQuota, or free room with stoker gc --namespace " + namespace);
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

    private boolean may(String home, String account, ResourceAttributes action) {
        return DriverRights.allows(api, home, account, action);
    }
}
