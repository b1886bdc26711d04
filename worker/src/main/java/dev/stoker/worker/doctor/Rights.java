package dev.stoker.worker.doctor;

import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.kubeapi.StoreAccess;
import dev.stoker.runners.kubernetes.DriverRights;
import dev.stoker.runners.kubernetes.pods.DriverRole;
import io.fabric8.kubernetes.api.model.authorization.v1.ResourceAttributes;
import io.fabric8.kubernetes.api.model.authorization.v1.ResourceAttributesBuilder;
import io.fabric8.kubernetes.api.model.authorization.v1.SelfSubjectAccessReviewBuilder;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Who may do what in a namespace. A resource is named as {@code kubectl auth can-i} names it. */
record Rights(KubeApi api, String namespace) {
    private static final Map<String, String> WORKER_VERBS = Map.of(
            "pods", "create get list watch patch delete",
            "pods/log", "get",
            "pods/exec", "create get",
            "events", "list watch",
            "services", "create get list patch delete",
            "configmaps", "create get list patch delete",
            "secrets", "create get list patch delete",
            "persistentvolumeclaims", "create get list patch delete");

    Check ofWorker(String name) {
        Optional<StoreAccess> chart = StoreAccess.find(api, namespace);
        String who = chart.map(
                        worker -> "the service account " + worker.workerNamespace() + "/" + worker.workerAccount())
                .orElse("this user");
        List<String> missing = missing(chart, WORKER_VERBS);
        return missing.isEmpty()
                ? Check.ok(name, who + " has all that a worker needs")
                : Check.failed(
                        name,
                        who + " may not " + String.join(", ", missing),
                        "add the namespace to the chart's jobNamespaces, or grant these in a Role");
    }

    Check ofDriver(String name) {
        return driverAccount()
                .map(account -> Check.ok(name, "the service account " + account + " can make executors"))
                .orElseGet(() -> Check.warning(
                        name,
                        "a Spark step that names no service account cannot make executors",
                        DriverRole.command(namespace, DriverRole.ACCOUNT)));
    }

    /** The account of a driver that names none. */
    Optional<String> driverAccount() {
        return Stream.of(DriverRole.ACCOUNT, "default")
                .filter(account -> DriverRole.NEEDED.stream()
                        .allMatch(verb -> DriverRights.allows(api, namespace, account, action(verb, "pods"))))
                .findFirst();
    }

    /** Those of these verbs, by resource, that a worker lacks. */
    List<String> workerLacks(Map<String, String> verbs) {
        return missing(StoreAccess.find(api, namespace), verbs);
    }

    /** If the chart serves the namespace, its worker is checked. Otherwise the caller is, since a worker started here acts as them. */
    private List<String> missing(Optional<StoreAccess> chart, Map<String, String> verbs) {
        return new TreeMap<>(verbs)
                .entrySet().stream()
                        .flatMap(rule -> Stream.of(rule.getValue().split(" "))
                                .filter(verb -> !chart.map(worker -> may(worker, action(verb, rule.getKey())))
                                        .orElseGet(() -> callerMay(verb, rule.getKey())))
                                .map(verb -> verb + " " + rule.getKey()))
                        .toList();
    }

    private boolean may(StoreAccess worker, ResourceAttributes action) {
        return DriverRights.allows(api, worker.workerNamespace(), worker.workerAccount(), action);
    }

    boolean callerMay(String verb, String resource) {
        return api.call(client -> client.authorization()
                        .v1()
                        .selfSubjectAccessReview()
                        .create(new SelfSubjectAccessReviewBuilder()
                                .withNewSpec()
                                .withResourceAttributes(action(verb, resource))
                                .endSpec()
                                .build()))
                .getStatus()
                .getAllowed();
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
}
