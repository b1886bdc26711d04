package dev.stoker.worker;

import dev.stoker.activities.calendar.FileWaits;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.executions.WorkerLiveness;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.activities.support.ProcessIdentity;
import dev.stoker.runners.kubernetes.policy.Policy;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;

/** A worker inside a command's own process. It has a private task queue, so that no other worker takes the run's steps. */
public final class EmbeddedWorker implements AutoCloseable {
    private final String queue;
    private final StokerWorker worker;

    private EmbeddedWorker(
            Map<String, String> env, TemporalConnection temporal, String queue, Optional<KubeContext> cluster) {

        RunnerSelection runners =
                new RunnerSelection(cluster, Policy.fromEnvironment(env, Policy.OPEN), cluster.isEmpty());
        // This worker acts with its user's own rights.
        WorkerSettings settings = WorkerSettings.fromEnvironment(env)
                .withFileWaits(new FileWaits(runners.policy().waitPlaces(), true, env));
        this.queue = queue;
        this.worker = new StokerWorker(temporal, queue, runners.create(env, settings.store(), temporal), settings);
    }

    /** Starts one that runs steps on this machine. */
    public static EmbeddedWorker local(Map<String, String> env, TemporalConnection temporal) {
        return new EmbeddedWorker(env, temporal, newQueue(), Optional.empty());
    }

    /** Starts one that runs steps on a cluster. */
    public static EmbeddedWorker kubernetes(Map<String, String> env, TemporalConnection temporal, KubeContext cluster) {
        return new EmbeddedWorker(env, temporal, newQueue(), Optional.of(cluster));
    }

    /** Takes over the private queue of a process on this machine that was killed. It is empty for any other queue. */
    public static Optional<EmbeddedWorker> ofOrphan(
            Map<String, String> env, TemporalConnection temporal, String queue) {
        if (!WorkerLiveness.isOrphaned(queue)) {
            return Optional.empty();
        }
        return Optional.of(new EmbeddedWorker(env, temporal, queue, Optional.empty()));
    }

    private static String newQueue() {
        return WorkerLiveness.PRIVATE_QUEUE + ProcessIdentity.current() + "/" + UUID.randomUUID();
    }

    public String queue() {
        return queue;
    }

    @Override
    public void close() {
        // No other worker would remove what a terminated run of this one has left.
        worker.sweep();
        worker.close();
    }
}
