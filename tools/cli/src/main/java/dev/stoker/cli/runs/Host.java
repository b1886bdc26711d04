package dev.stoker.cli.runs;

import dev.stoker.activities.Runner;
import dev.stoker.activities.RunnerPlugin;
import dev.stoker.activities.executions.Desertion;
import dev.stoker.activities.executions.Temporal;
import dev.stoker.activities.kubeapi.Api;
import dev.stoker.activities.kubeapi.Cluster;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.ProcessIdentity;
import dev.stoker.cli.Shell;
import dev.stoker.runners.kubernetes.KubernetesRunner;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.runners.local.LocalRunner;
import dev.stoker.worker.Plugins;
import dev.stoker.worker.StokerWorker;
import dev.stoker.worker.WorkerSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/** A worker inside the CLI, on a task queue of its own, so that no other takes the run's steps. */
public record Host(String queue, StokerWorker worker) implements AutoCloseable {
    public static Host local(Shell shell, Temporal temporal) {
        return local(shell, temporal, newQueue());
    }

    private static Host local(Shell shell, Temporal temporal, String queue) {
        return start(shell, temporal, queue, Optional.empty());
    }

    public static Host kubernetes(Shell shell, Temporal temporal, Cluster cluster) {
        return start(shell, temporal, newQueue(), Optional.of(cluster));
    }

    public static List<Runner> runners(
            Shell shell, Store store, Temporal temporal, Optional<Cluster> cluster, Policy policy, boolean local) {
        List<Runner> runners = new ArrayList<>();
        cluster.ifPresent(found -> runners.add(new KubernetesRunner(
                new Api(found.config()), found.namespace(), store, policy, temporal::installation)));
        if (cluster.isPresent()) {
            runners.addAll(Plugins.load(new RunnerPlugin.Context(store, temporal::installation, shell.env())));
        }
        if (local) {
            runners.add(new LocalRunner(store, temporal::installation, shell.env()));
        }
        return runners;
    }

    /** Takes over the queue of a CLI that was killed, or gives nothing if that is not the case. */
    public static Optional<Host> ofOrphan(Shell shell, Temporal temporal, String queue) {
        return Desertion.isOrphaned(queue) ? Optional.of(local(shell, temporal, queue)) : Optional.empty();
    }

    public static boolean isPrivate(String queue) {
        return queue.startsWith(Desertion.PRIVATE_QUEUE);
    }

    private static String newQueue() {
        return Desertion.PRIVATE_QUEUE + ProcessIdentity.current() + "/" + UUID.randomUUID();
    }

    private static Host start(Shell shell, Temporal temporal, String queue, Optional<Cluster> cluster) {
        WorkerSettings settings = WorkerSettings.fromEnvironment(shell.env());
        return new Host(
                queue,
                new StokerWorker(
                        temporal,
                        queue,
                        runners(
                                shell,
                                settings.store(),
                                temporal,
                                cluster,
                                Policy.fromEnvironment(shell.env(), Policy.OPEN),
                                cluster.isEmpty()),
                        settings));
    }

    @Override
    public void close() {
        // No other worker would remove what a terminated run of this one has left.
        worker.sweep();
        worker.close();
    }
}
