package dev.stoker.cli.runs;

import dev.stoker.activities.Runner;
import dev.stoker.activities.RunnerPlugin;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.executions.WorkerLiveness;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.ProcessIdentity;
import dev.stoker.cli.CliContext;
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
public record EmbeddedWorker(String queue, StokerWorker worker) implements AutoCloseable {
    public static EmbeddedWorker local(CliContext shell, TemporalConnection temporal) {
        return local(shell, temporal, newQueue());
    }

    private static EmbeddedWorker local(CliContext shell, TemporalConnection temporal, String queue) {
        return start(shell, temporal, queue, Optional.empty());
    }

    public static EmbeddedWorker kubernetes(CliContext shell, TemporalConnection temporal, KubeContext cluster) {
        return start(shell, temporal, newQueue(), Optional.of(cluster));
    }

    public static List<Runner> runners(
            CliContext shell,
            Store store,
            TemporalConnection temporal,
            Optional<KubeContext> cluster,
            Policy policy,
            boolean local) {
        List<Runner> runners = new ArrayList<>();
        cluster.ifPresent(found -> runners.add(new KubernetesRunner(
                new KubeApi(found.config()), found.namespace(), store, policy, temporal::installation)));
        if (cluster.isPresent()) {
            runners.addAll(Plugins.load(new RunnerPlugin.Context(store, temporal::installation, shell.env())));
        }
        if (local) {
            runners.add(new LocalRunner(store, temporal::installation, shell.env()));
        }
        return runners;
    }

    /** Takes over the queue of a CLI that was killed, or gives nothing if that is not the case. */
    public static Optional<EmbeddedWorker> ofOrphan(CliContext shell, TemporalConnection temporal, String queue) {
        return WorkerLiveness.isOrphaned(queue) ? Optional.of(local(shell, temporal, queue)) : Optional.empty();
    }

    public static boolean isPrivate(String queue) {
        return queue.startsWith(WorkerLiveness.PRIVATE_QUEUE);
    }

    private static String newQueue() {
        return WorkerLiveness.PRIVATE_QUEUE + ProcessIdentity.current() + "/" + UUID.randomUUID();
    }

    private static EmbeddedWorker start(
            CliContext shell, TemporalConnection temporal, String queue, Optional<KubeContext> cluster) {
        WorkerSettings settings = WorkerSettings.fromEnvironment(shell.env());
        return new EmbeddedWorker(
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
