package dev.stoker.worker.doctor;

import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.runners.kubernetes.PodSettings;
import dev.stoker.runners.kubernetes.api.Kinds;
import io.fabric8.kubernetes.api.model.Node;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Supplier;

/** Whether nodes come from a service that has rules of its own for pods. Each is known by its API group. */
record ProvisionerChecks(KubeApi api, Supplier<PodSettings> settings) {
    Check karpenter(String name) {
        return serves("karpenter.sh")
                ? Check.warning(
                        name,
                        "it will not evict steps and drivers to save money, but may evict executors and streams, and any"
                                + " pod on a node that expires",
                        "keep each NodePool's expireAfter or terminationGracePeriod above your longest step")
                : Check.ok(name, "it is not installed");
    }

    Check autopilot(String name) {
        // A standard GKE cluster may serve the group too, but only Autopilot's nodes have such names.
        if (!serves("auto.gke.io") || hasOnlyStandardNodes()) {
            return Check.ok(name, "this is not GKE Autopilot");
        }
        String gives = "GKE Autopilot gives a pod only the ephemeral storage that it requests, 1Gi by default";
        return settings.get().disk() == PodSettings.Raised.REQUEST
                ? Check.ok(name, gives + ", and the worker requests what scratch and large files need")
                : Check.warning(
                        name,
                        gives + ", so scratch and large files can get it evicted",
                        "set the chart's worker.ephemeralStorage, or " + PodSettings.EPHEMERAL_STORAGE
                                + ", to request");
    }

    private boolean hasOnlyStandardNodes() {
        Set<Boolean> standard = new HashSet<>();
        Kinds.<Node>inPages(
                api,
                client -> client.nodes(),
                node -> standard.add(!node.getMetadata().getName().startsWith("gk3-")));
        return standard.equals(Set.of(true));
    }

    private boolean serves(String group) {
        return api.call(client -> client.getApiGroup(group)) != null;
    }
}
