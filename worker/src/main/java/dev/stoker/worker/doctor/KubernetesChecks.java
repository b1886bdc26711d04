package dev.stoker.worker.doctor;

import com.google.common.base.Suppliers;
import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.definitions.BadValue;
import dev.stoker.runners.kubernetes.NamespaceRules;
import dev.stoker.runners.kubernetes.pods.DriverRole;
import io.fabric8.kubernetes.api.model.Namespace;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.ResourceQuota;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/** Whether steps can run in a namespace. */
final class KubernetesChecks {
    private static final Pattern NEEDED_BY_STEPS =
            Pattern.compile("(count/|requests\\.|limits\\.)?(pods|cpu|memory|services|configmaps|secrets)");

    private final KubeApi api;
    private final String namespace;

    KubernetesChecks(KubeApi api, String namespace) {
        this.api = api;
        this.namespace = namespace;
    }

    static List<Check> of(Optional<KubeContext> found, Map<String, String> env) {
        KubeContext cluster = found.orElse(null);
        if (cluster == null) {
            return List.of(Check.warning(
                    "kubernetes", "not checked, since no cluster was named", "give --namespace, or set KUBECONFIG"));
        }
        try (KubeApi api = new KubeApi(cluster.config())) {
            String version = api.call(client -> client.getKubernetesVersion().getGitVersion());
            KubernetesChecks checks = new KubernetesChecks(api, cluster.namespace());
            List<Check> all = new ArrayList<>();
            all.add(Check.ok(
                    "kubernetes",
                    version + " at " + cluster.config().getMasterUrl() + ", namespace " + cluster.namespace()));
            checks.byName(env).forEach((name, check) -> all.add(checkIfAllowed(name, check)));
            return all;
        } catch (KubernetesClientException e) {
            return List.of(Check.failed(
                    "kubernetes",
                    cluster.config().getMasterUrl() + ": " + ApiError.message(e),
                    "check the kubeconfig's context and credentials"));
        }
    }

    Map<String, Function<String, Check>> byName(Map<String, String> env) {
        Rights rights = new Rights(api, namespace);
        Supplier<NamespaceRules> rules = Suppliers.memoize(() -> WorkerPodSettings.rules(api, namespace, env));
        NodeChecks nodes = new NodeChecks(api, namespace);
        ProvisionerChecks provisioners =
                new ProvisionerChecks(api, () -> rules.get().settings());
        Map<String, Function<String, Check>> checks = new LinkedHashMap<>();
        checks.put("namespace", this::namespace);
        checks.put("worker rights", rights::ofWorker);
        checks.put("driver rights", rights::ofDriver);
        checks.put("quota", this::quota);
        checks.put("metrics", this::metrics);
        checks.put("admission", name -> new AdmissionCheck(api, rights, rules.get()).check(name));
        checks.put("disk limit", name -> new DiskCheck(rules.get(), rights).check(name));
        checks.put("storage class", new StorageClassCheck(api)::check);
        checks.put("node sizes", nodes::sizes);
        checks.put("architecture", nodes::architectures);
        checks.put("karpenter", provisioners::karpenter);
        checks.put("autopilot", provisioners::autopilot);
        checks.put("network", new NetworkCheck(api)::check);
        return checks;
    }

    static Check checkIfAllowed(String name, Function<String, Check> check) {
        try {
            return check.apply(name);
        } catch (KubernetesClientException e) {
            return e.getCode() == 403
                    ? Check.unchecked(name, ApiError.message(e))
                    : Check.unchecked(name, ApiError.message(e), "run stoker doctor again");
        } catch (BadValue e) {
            return Check.failed(name, e.explained(), "correct that variable, with which a worker does not start");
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
}
