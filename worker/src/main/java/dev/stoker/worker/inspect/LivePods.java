package dev.stoker.worker.inspect;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.kubeapi.KubeContext;
import dev.stoker.activities.store.Store;
import dev.stoker.runners.kubernetes.api.Kinds;
import dev.stoker.runners.kubernetes.logs.PodLogs;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.state.RunRef;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Copies the logs of pods that still exist into this machine's store, for when the worker's store is elsewhere. */
public final class LivePods implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(LivePods.class);
    private static final Duration FIRST_READ_TIMEOUT = Duration.ofSeconds(20);

    private record Connection(KubeApi api, PodLogs logs) {}

    private final Store store;
    private final Supplier<Optional<KubeContext>> cluster;
    private @Nullable Connection connection;

    /** {@code cluster} gives one only if the user has asked for it. */
    public LivePods(Store store, Supplier<Optional<KubeContext>> cluster) {
        this.store = store.unmirrored();
        this.cluster = cluster;
    }

    /** The first call waits for what the pods have written so far. Later calls follow them in the background. */
    public void fetch(RunStatus status, Predicate<StepStatus> chosen) {
        RunRef run = status.ref().orElse(null);
        if (run == null || run.namespace() == null || status.phase().ended()) {
            return;
        }
        Set<String> steps =
                status.parts().stream().filter(chosen).map(StepStatus::name).collect(Collectors.toSet());
        if (connection != null) {
            follow(connection, run, steps);
            return;
        }
        Optional<KubeContext> context = cluster.get();
        if (context.isPresent()) {
            KubeApi api = new KubeApi(context.get().config());
            connection = new Connection(api, new PodLogs(api, store));
            readSoFar(connection, run, steps);
        }
    }

    private static void readSoFar(Connection connection, RunRef run, Set<String> steps) {
        try {
            CompletableFuture<?>[] copies = pods(connection.api(), run, steps).stream()
                    .map(connection.logs()::saveSoFar)
                    .toArray(CompletableFuture[]::new);
            CompletableFuture.allOf(copies)
                    .completeOnTimeout(null, FIRST_READ_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS)
                    .join();
        } catch (KubernetesClientException e) {
            LOG.warn("cannot read the run's pods: {}", ApiError.message(e));
        }
    }

    private static void follow(Connection connection, RunRef run, Set<String> steps) {
        try {
            for (Pod pod : pods(connection.api(), run, steps)) {
                var unused = connection.logs().save(pod);
            }
        } catch (KubernetesClientException e) {
            // The caller polls, so the next call tries again, and a warning for each would flood its output.
        }
    }

    private static List<Pod> pods(KubeApi api, RunRef run, Set<String> steps) {
        return Kinds.pods(api, requireNonNull(run.namespace()), Map.of(Labels.KEY, run.key())).stream()
                .filter(pod -> Labels.isOf(pod, run))
                .filter(pod -> steps.contains(Labels.attemptOf(pod).step()))
                .toList();
    }

    @Override
    public void close() {
        if (connection != null) {
            connection.logs().close();
            connection.api().close();
        }
    }
}
