package dev.stoker.runners.kubernetes;

import com.google.common.cache.CacheBuilder;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.spark.EventLog;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Disk;
import dev.stoker.activities.support.Threads;
import dev.stoker.activities.usage.PodUsage;
import dev.stoker.activities.usage.SavedUsage;
import dev.stoker.activities.usage.SparkUsage;
import dev.stoker.agent.DriverAgent;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.api.PodCache;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.kubernetes.pods.Containers;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.workflows.state.AttemptRef;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.ContainerStateTerminated;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.metrics.v1beta1.PodMetrics;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Samples a namespace's pods from {@code metrics.k8s.io}, in one call for all, and saves each one's usage when it ends. */
final class PodMeter {
    private static final Logger LOG = LoggerFactory.getLogger(PodMeter.class);
    /** The metrics server has a new sample every 15 s at best, and none for a pod that is younger than that. */
    private static final Duration PERIOD = Duration.ofSeconds(5);

    private static final Duration RETRY_WHEN_ABSENT = Duration.ofMinutes(5);

    /** A pod's samples are saved at each new peak, and otherwise once in this many. */
    private static final int SAMPLES_PER_SAVE = 8;

    /**
     * The sum of a pod's samples so far. The store holds it as JSON under these names.
     *
     * @param last the latest sample's time, or empty
     * @param seconds the time that the samples cover
     * @param peak the most memory in any sample, in bytes
     */
    record Tally(String last, int samples, double seconds, double cpuSeconds, long peak) {
        static final Tally NONE = new Tally("", 0, 0, 0, 0);
    }

    private final KubeApi api;
    private final String namespace;
    private final Map<String, String> selector;
    private final PodCache pods;
    private final Store store;
    private final InstantSource clock;
    private final Map<String, Tally> tallies = CacheBuilder.newBuilder()
            .expireAfterAccess(Duration.ofHours(1))
            .<String, Tally>build()
            .asMap();
    private @Nullable Future<?> sampling;
    private Instant pausedUntil = Instant.EPOCH;
    private boolean warned;

    PodMeter(
            KubeApi api,
            String namespace,
            Map<String, String> selector,
            PodCache pods,
            Store store,
            InstantSource clock) {
        this.api = api;
        this.namespace = namespace;
        this.selector = selector;
        this.pods = pods;
        this.store = store;
        this.clock = clock;
    }

    synchronized void start(ScheduledExecutorService scheduler) {
        sampling = Threads.every(scheduler, PERIOD, this::sample);
    }

    synchronized void close() {
        if (sampling != null) {
            sampling.cancel(false);
        }
    }

    void sample() {
        Instant now = clock.instant();
        if (now.isBefore(pausedUntil) || pods.all().stream().noneMatch(pod -> mayHaveSample(pod, now))) {
            return;
        }
        try {
            // This bypasses the circuit breaker, since a metrics server that is down would open it for all other calls.
            api.client()
                    .top()
                    .pods()
                    .inNamespace(namespace)
                    .withLabels(selector)
                    .metrics()
                    .getItems()
                    .forEach(sample -> pods.get(sample.getMetadata().getName()).ifPresent(pod -> add(pod, sample)));
        } catch (KubernetesClientException e) {
            if (e.getCode() == 403 || e.getCode() == 404) {
                pausedUntil = now.plus(RETRY_WHEN_ABSENT);
                if (!warned) {
                    LOG.warn(
                            "usage in {} is not measured, since metrics.k8s.io cannot be read: {}",
                            namespace,
                            ApiError.message(e));
                }
                warned = true;
            }
        }
    }

    private static boolean mayHaveSample(Pod pod, Instant now) {
        return Pods.isRunning(pod)
                && Pods.startedAt(pod)
                        .filter(at -> at.plus(PERIOD).isBefore(now))
                        .isPresent();
    }

    private void add(Pod pod, PodMetrics sample) {
        Tally before = tally(pod);
        Map<String, Quantity> usage = sample.getContainers().stream()
                .filter(container -> Containers.NAME.equals(container.getName()))
                .findFirst()
                .map(container -> container.getUsage())
                .orElse(Map.of());
        if (sample.getTimestamp().equals(before.last()) || !usage.containsKey("cpu") || !usage.containsKey("memory")) {
            return;
        }
        // The client misreads a window that has a fraction, so a sample counts for the time since the one before.
        Instant at = Instant.parse(sample.getTimestamp());
        Instant previous = before.last().isEmpty() ? Pods.startedAt(pod).orElse(at) : Instant.parse(before.last());
        double seconds = Math.max(1, Duration.between(previous, at).toSeconds());
        Tally after = new Tally(
                sample.getTimestamp(),
                before.samples() + 1,
                before.seconds() + seconds,
                before.cpuSeconds()
                        + seconds * usage.get("cpu").getNumericalAmount().doubleValue(),
                Math.max(before.peak(), usage.get("memory").getNumericalAmount().longValue()));
        tallies.put(pod.getMetadata().getUid(), after);
        // The file is for a worker that adopts the pod. Only a claimed pod's labels are trusted to choose its path.
        if (pods.isClaimed(pod) && (after.peak() > before.peak() || after.samples() % SAMPLES_PER_SAVE == 0)) {
            try {
                store.writeJson(file(pod), after);
            } catch (IOException e) {
                LOG.debug("cannot save samples: {}", Texts.reason(e));
            }
        }
    }

    private Tally tally(Pod pod) {
        try {
            return Optional.ofNullable(tallies.get(pod.getMetadata().getUid()))
                    .or(() -> Disk.readJson(file(pod), Tally.class))
                    .orElse(Tally.NONE);
        } catch (Refused | Unavailable e) {
            LOG.warn(
                    "the earlier samples of {} are left out: {}",
                    pod.getMetadata().getName(),
                    e.getMessage());
            return Tally.NONE;
        }
    }

    private Path file(Pod pod) {
        return store.samples(Labels.attemptOf(pod), Labels.sourceOf(pod));
    }

    boolean hasRecord(Pod pod) {
        return Files.exists(store.usage(Labels.attemptOf(pod), Labels.sourceOf(pod)));
    }

    /** For a pod that has ended or gone. Its CPU time is the samples' average over all the time that it ran. */
    CompletableFuture<Void> record(Pod pod) {
        AttemptRef attempt = Labels.attemptOf(pod);
        Container main = pod.getSpec().getContainers().stream()
                .filter(container -> Containers.NAME.equals(container.getName()))
                .findFirst()
                .orElse(new Container());
        Optional<ContainerStateTerminated> end = Pods.terminated(pod);
        Instant started = Pods.startedAt(pod).orElse(null);
        Instant ended = end.flatMap(state -> Pods.time(state.getFinishedAt())).orElseGet(clock::instant);
        Instant queued = Labels.queuedAt(pod)
                .or(() -> Pods.time(pod.getMetadata().getCreationTimestamp()))
                .orElse(ended);
        Tally tally = tally(pod);
        Double cpuSeconds = null;
        Long peakMemory = null;
        if (started != null && tally.seconds() > 0 && tally.peak() > 0) {
            double averageCores = tally.cpuSeconds() / tally.seconds();
            cpuSeconds =
                    averageCores * (double) Duration.between(started, ended).toSeconds();
            peakMemory = tally.peak();
        }
        Double requestedCpu =
                Pods.request(main, "cpu").map(BigDecimal::doubleValue).orElse(null);
        Long requestedMemory =
                Pods.request(main, "memory").map(BigDecimal::longValue).orElse(null);
        int gpus =
                Pods.request(main, "nvidia.com/gpu").map(BigDecimal::intValue).orElse(0);
        boolean outOfMemory = end.isPresent() && ranOutOfMemory(pod, end.get());
        SparkUsage spark = Labels.has(pod, Role.DRIVER)
                ? EventLog.read(store.events(attempt)).orElse(null)
                : null;
        return new SavedUsage(store)
                .save(new PodUsage(
                        attempt,
                        Labels.sourceOf(pod),
                        queued,
                        started,
                        ended,
                        requestedCpu,
                        requestedMemory,
                        gpus,
                        cpuSeconds,
                        peakMemory,
                        outOfMemory,
                        spark,
                        Map.of()));
    }

    /** A Spark JVM that fills its heap exits with a code of its own, before the kernel has to kill it. */
    private static boolean ranOutOfMemory(Pod pod, ContainerStateTerminated end) {
        return "OOMKilled".equals(end.getReason())
                || (!Labels.has(pod, Role.STEP) && end.getExitCode() == DriverAgent.OUT_OF_MEMORY);
    }
}
