package dev.stoker.cli.runs;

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
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Copies the logs of pods that are still there into this machine's store, for when the worker's store is elsewhere. */
public final class LivePods implements AutoCloseable {
    private static final Duration FIRST_READ = Duration.ofSeconds(20);

    private final Store store;
    private final Supplier<Optional<KubeContext>> cluster;
    private @Nullable KubeApi api;
    private @Nullable PodLogs logs;

    /** {@code cluster} gives one only if the user has asked for it. */
    public LivePods(Store store, Supplier<Optional<KubeContext>> cluster) {
        this.store = store.unmirrored();
        this.cluster = cluster;
    }

    /** The first call waits for what the pods have written so far, and later ones keep following them. */
    public void fetch(RunStatus status, Predicate<StepStatus> chosen) {
        RunRef run = status.ref().filter(ref -> ref.namespace() != null).orElse(null);
        Set<String> steps =
                status.parts().stream().filter(chosen).map(StepStatus::name).collect(Collectors.toSet());
        if (run == null || status.phase().ended()) {
            return;
        }
        boolean first = api == null;
        api = first ? cluster.get().map(found -> new KubeApi(found.config())).orElse(null) : api;
        if (api == null) {
            return;
        }
        logs = logs == null ? new PodLogs(api, store) : logs;
        try {
            CompletableFuture<?>[] copies =
                    Kinds.pods(api, requireNonNull(run.namespace()), Map.of(Labels.KEY, run.key())).stream()
                            .filter(pod -> Labels.isOf(pod, run))
                            .filter(pod -> steps.contains(Labels.attemptOf(pod).step()))
                            .map(first ? logs::saveSoFar : logs::save)
                            .toArray(CompletableFuture[]::new);
            CompletableFuture.allOf(copies)
                    .completeOnTimeout(null, first ? FIRST_READ.toMillis() : 0, TimeUnit.MILLISECONDS)
                    .join();
        } catch (KubernetesClientException e) {
            if (first) {
                LoggerFactory.getLogger(LivePods.class).warn("cannot read the run's pods: {}", ApiError.message(e));
            }
        }
    }

    @Override
    public void close() {
        if (logs != null && api != null) {
            logs.close();
            api.close();
        }
    }
}
