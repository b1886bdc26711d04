package dev.stoker.worker;

import static java.util.Objects.requireNonNullElse;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Runner;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.calendar.FileWaits;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.activities.executions.TemporalServer;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.BadValue;
import dev.stoker.runners.kubernetes.policy.Policy;
import dev.stoker.worker.http.WorkerServer;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A long-lived worker on the shared task queue, as {@code stoker worker} and {@code stoker dev} run it. */
public final class WorkerService {
    private static final Logger LOG = LoggerFactory.getLogger(WorkerService.class);
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(15);
    private static final Duration RECONNECT_DELAY = Duration.ofSeconds(1);

    private final Map<String, String> env;
    private final String taskQueue;
    private final RunnerSelection selection;

    /**
     * @param localSteps whether runs may put steps on this machine. If it is null the policy decides, and failing that they
     *     may unless this is a pod.
     */
    public WorkerService(
            Map<String, String> env, String taskQueue, Optional<KubeContext> cluster, @Nullable Boolean localSteps) {
        Policy policy = Policy.fromEnvironment(env, Policy.DEFAULT);
        boolean localByDefault = requireNonNullElse(policy.localSteps(), !KubeContext.isInPod(env));
        this.env = env;
        this.taskQueue = taskQueue;
        this.selection = new RunnerSelection(cluster, policy, requireNonNullElse(localSteps, localByDefault));
    }

    /**
     * Connects to the Temporal server of the environment, and works until it is stopped.
     *
     * @param listen where to serve the probes and the store, if anywhere
     * @param stop gives the future that stops the worker. It is called only once Temporal has answered, so that a signal
     *     before then ends the process in the usual way.
     */
    public void run(@Nullable InetSocketAddress listen, Supplier<? extends CompletableFuture<?>> stop) {
        TemporalServer server =
                TemporalServer.configured(env).orElseGet(() -> TemporalServer.at(TemporalServer.DEFAULT_ADDRESS));
        if (listen == null) {
            try (TemporalConnection temporal = server.connect(CONNECT_TIMEOUT)) {
                runOn(temporal, stop.get());
            }
            return;
        }
        try (WorkerServer http = new WorkerServer(listen)) {
            selection
                    .cluster()
                    .ifPresent(cluster -> http.share(Store.fromEnvironment(env), cluster, selection.policy()));
            try (TemporalConnection temporal = connectEventually(server)) {
                work(temporal, http::markReady, stop.get());
            }
        }
    }

    /** Works on a connection that the caller owns, until {@code stop} completes. */
    public void runOn(TemporalConnection temporal, CompletableFuture<?> stop) {
        work(temporal, () -> {}, stop);
    }

    /** A worker that has probes waits for Temporal and reports that it is not ready, since a restart would not help. */
    private static TemporalConnection connectEventually(TemporalServer server) {
        while (true) {
            try {
                return server.connect(CONNECT_TIMEOUT);
            } catch (Refused | Unavailable e) {
                LOG.warn("{}", e.getMessage());
                Uninterruptibles.sleepUninterruptibly(RECONNECT_DELAY);
            }
        }
    }

    private void work(TemporalConnection temporal, Runnable onReady, CompletableFuture<?> stop) {
        WorkerSettings settings = WorkerSettings.fromEnvironment(env)
                .withFileWaits(new FileWaits(selection.policy().waitPlaces(), selection.local(), env));
        List<Runner> runners = selection.create(env, settings.store(), temporal);
        if (runners.isEmpty()) {
            throw new BadValue("with no kubeconfig and no local steps, this worker could run nothing");
        }
        try (StokerWorker worker = new StokerWorker(temporal, taskQueue, runners, settings)) {
            LOG.info("The worker is ready on the task queue '{}'. Steps run {}.", taskQueue, selection.describe());
            onReady.run();
            warnIfClusterIsUnusable();
            stop.join();
        }
    }

    /** This is no error, because a cluster that is down may come back, and meanwhile each run says what it waits for. */
    private void warnIfClusterIsUnusable() {
        try {
            selection.cluster().ifPresent(KubeContext::check);
        } catch (Refused | Unavailable e) {
            LOG.warn("{}", e.getMessage());
        }
    }
}
