package dev.stoker.worker.doctor;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.runners.kubernetes.api.Kinds;
import io.fabric8.kubernetes.api.model.apps.DaemonSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/** Whether NetworkPolicies guard pods that have no owner, as far as the names of the cluster's DaemonSets tell. */
record NetworkCheck(KubeApi api) {
    private static final Set<String> ENFORCERS = Set.of(
            "anetd",
            "antrea-agent",
            "azure-npm",
            "calico-node",
            "canal",
            "cilium",
            "kube-network-policies",
            "kube-router",
            "ovnkube-node");
    private static final String RISK = "any pod may be able to reach a driver's Spark UI";

    Check check(String name) {
        Set<String> running = new TreeSet<>();
        Kinds.<DaemonSet>inPages(api, client -> client.apps().daemonSets().inAnyNamespace(), daemon -> {
            // GKE keeps the DaemonSets of features that are off, with no pods.
            if (daemon.getStatus() != null
                    && requireNonNullElse(daemon.getStatus().getNumberReady(), 0) > 0) {
                running.add(daemon.getMetadata().getName());
            }
        });
        Optional<String> enforcer = running.stream().filter(ENFORCERS::contains).findFirst();
        if (enforcer.isPresent()) {
            return Check.ok(name, enforcer.get() + " runs, which can enforce NetworkPolicies; no connection was tried");
        }
        return running.contains("aws-node")
                ? Check.warning(
                        name,
                        "Amazon's VPC CNI does not support NetworkPolicies on pods with no owner, so " + RISK,
                        "have Calico or Cilium enforce them, or set spark.ui.enabled to false")
                : Check.warning(
                        name,
                        "no DaemonSet is known to enforce NetworkPolicies; unless something else does, " + RISK,
                        "see whether your network plug-in enforces them");
    }
}
