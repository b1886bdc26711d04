package dev.stoker.worker;

import dev.stoker.activities.Runner;
import dev.stoker.activities.RunnerPlugin;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.activities.store.Store;
import dev.stoker.runners.kubernetes.KubernetesRunner;
import dev.stoker.runners.kubernetes.PodSettings;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.runners.local.LocalRunner;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Which runners a worker has.
 *
 * @param cluster with one, the worker has the Kubernetes runner and the plug-ins
 * @param policy what the Kubernetes runner lets a pod do
 * @param local whether steps may run on this machine
 */
public record RunnerSelection(Optional<KubeContext> cluster, Policy policy, boolean local) {
    /** The caller must close the runners. */
    public List<Runner> create(Map<String, String> env, Store store, TemporalConnection temporal) {
        List<Runner> runners = new ArrayList<>();
        if (cluster.isPresent()) {
            PodSettings pods = PodSettings.fromEnvironment(env);
            KubeApi api = new KubeApi(cluster.get().config());
            runners.add(
                    new KubernetesRunner(api, cluster.get().namespace(), store, policy, pods, temporal::installation));
            runners.addAll(Plugins.load(new RunnerPlugin.Context(store, temporal::installation, env)));
        }
        if (local) {
            runners.add(new LocalRunner(store, temporal::installation, env));
        }
        return runners;
    }

    /** Where steps run, as the end of the sentence "Steps run ...". */
    String describe() {
        if (cluster.isEmpty()) {
            return "locally only";
        }
        KubeContext context = cluster.get();
        String onCluster = "in the namespace " + context.namespace() + " of "
                + context.config().getMasterUrl();
        return local ? onCluster + ", or locally" : onCluster;
    }
}
