package dev.stoker.runners.kubernetes;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.api.FutureTimeouts;
import dev.stoker.runners.kubernetes.api.PodCache;
import dev.stoker.runners.kubernetes.diagnosis.Diagnosis;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.kubernetes.logs.PodLogs;
import dev.stoker.runners.kubernetes.pods.Labels;
import io.fabric8.kubernetes.api.model.Pod;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Stops a pod, saves its log and usage, and deletes it, in that order. One instance serves a namespace. */
final class PodRemover {
    static final Duration LOG_TIMEOUT = Duration.ofSeconds(30);
    static final Duration DELETION_TIMEOUT = Duration.ofSeconds(15);

    private static final Logger LOG = LoggerFactory.getLogger(PodRemover.class);
    private static final Duration RECORDS_TIMEOUT = Duration.ofMinutes(2);

    /** Kubernetes' own default. */
    private static final long DEFAULT_GRACE_SECONDS = 30;

    /** For an executor or a sidecar, which has nothing to finish once the step has ended. */
    private static final long SHORT_GRACE_SECONDS = 2;

    private final KubeApi api;
    private final PodRecords records;
    private final PodCache cache;
    private final PodLogs logs;
    private final ScheduledExecutorService scheduler;
    private final InstantSource clock;
    private final Map<String, CompletableFuture<Void>> inFlightByUid = new ConcurrentHashMap<>();

    PodRemover(KubeApi api, PodRecords records, ScheduledExecutorService scheduler, InstantSource clock) {
        this.api = api;
        this.records = records;
        this.cache = records.cache();
        this.logs = records.logs();
        this.scheduler = scheduler;
        this.clock = clock;
    }

    /**
     * Completes when the pod is gone, or its node has had long enough to stop it. A cancellation, the attempt's clean-up
     * and the run's can all ask at once, so a caller that finds a removal in flight joins it.
     */
    CompletableFuture<Void> remove(Pod pod) {
        String uid = pod.getMetadata().getUid();
        CompletableFuture<Void> removal = new CompletableFuture<>();
        CompletableFuture<Void> inFlight = inFlightByUid.putIfAbsent(uid, removal);
        if (inFlight != null) {
            return inFlight.copy();
        }
        try {
            Threads.whenDone(startRemoval(pod), (done, failure) -> finish(uid, removal, failure));
        } catch (RuntimeException | Error e) {
            finish(uid, removal, e);
            throw e;
        }
        return removal.copy();
    }

    /** The entry goes first, so that a caller who retries after a failure starts a new removal. */
    private void finish(String uid, CompletableFuture<Void> removal, @Nullable Throwable failure) {
        inFlightByUid.remove(uid);
        if (failure == null) {
            removal.complete(null);
        } else {
            removal.completeExceptionally(failure);
        }
    }

    /** Deletes the pod and saves nothing of it. */
    CompletableFuture<Void> discard(Pod pod) {
        delete(pod, Pods.hasEnded(pod) ? 0 : ownGraceSeconds(pod));
        return awaitGone(pod);
    }

    /** Saves the log and usage of an ended pod, and leaves it in the cluster. */
    CompletableFuture<Void> save(Pod pod) {
        return saveLog(pod, LOG_TIMEOUT).thenComposeAsync(whole -> saveRecords(pod), scheduler);
    }

    private CompletableFuture<Void> startRemoval(Pod pod) {
        if (!records.isGenuine(pod)) {
            LOG.info(
                    "nothing is saved of {}/{}, since the store knows no attempt there that its name and labels fit",
                    pod.getMetadata().getNamespace(),
                    pod.getMetadata().getName());
            return discard(pod);
        }
        CompletableFuture<Boolean> stopped = Pods.hasEnded(pod) ? CompletableFuture.completedFuture(true) : stop(pod);
        return stopped.thenComposeAsync(inTime -> saveAndDelete(pod, inTime), scheduler);
    }

    /** Starts a graceful deletion, and completes with whether the container ended before its node counted as lost. */
    private CompletableFuture<Boolean> stop(Pod pod) {
        long grace = Labels.has(pod, Role.EXECUTOR) ? SHORT_GRACE_SECONDS : ownGraceSeconds(pod);
        // The copy starts first, since the kubelet removes the log soon after the container has ended.
        var unused = logs.save(pod);
        delete(pod, grace);
        Instant now = clock.instant();
        Instant graceEnds = Pods.deletionDeadline(pod).orElse(now.plusSeconds(grace));
        return await(pod, Pods::hasEnded, Duration.between(now, graceEnds.plus(Diagnosis.LOST_AFTER)));
    }

    private CompletableFuture<Void> saveAndDelete(Pod pod, boolean stoppedInTime) {
        Pod cached = cache.latest(pod);
        Pod latest = records.isGenuine(cached) ? cached : pod;
        boolean sidecarRuns = stoppedInTime && Pods.hasEnded(latest) && Pods.hasRunningSidecar(latest);
        return saveLogsWithExecutors(latest, stoppedInTime ? LOG_TIMEOUT : Duration.ZERO)
                .thenComposeAsync(saved -> saveRecords(latest), scheduler)
                .thenComposeAsync(saved -> deleteStopped(pod, sidecarRuns), scheduler);
    }

    /** Deleting a driver deletes its executors too, so the copies of their logs must have started before that. */
    private CompletableFuture<Void> saveLogsWithExecutors(Pod pod, Duration timeout) {
        List<Pod> pods = new ArrayList<>(List.of(pod));
        for (Pod executor : cache.executorsOf(pod.getMetadata().getName())) {
            if (records.isGenuine(executor)) {
                pods.add(executor);
            }
        }
        List<CompletableFuture<Boolean>> awaited = new ArrayList<>();
        for (Pod each : pods) {
            if (Pods.hasEnded(each)) {
                awaited.add(saveLog(each, timeout));
            } else {
                var unused = logs.save(each);
            }
        }
        return CompletableFuture.allOf(awaited.toArray(CompletableFuture[]::new));
    }

    private CompletableFuture<Void> deleteStopped(Pod pod, boolean sidecarRuns) {
        delete(pod, sidecarRuns ? SHORT_GRACE_SECONDS : 0);
        logs.release(pod);
        return sidecarRuns ? awaitGone(pod) : CompletableFuture.completedFuture(null);
    }

    private CompletableFuture<Boolean> saveLog(Pod pod, Duration timeout) {
        return FutureTimeouts.completeAfter(logs.save(pod), false, timeout, scheduler);
    }

    private CompletableFuture<Void> saveRecords(Pod pod) {
        CompletableFuture<Boolean> saved = records.save(pod).thenApply(done -> true);
        return FutureTimeouts.completeAfter(saved, false, RECORDS_TIMEOUT, scheduler)
                .thenAccept(inTime -> {});
    }

    private CompletableFuture<Void> awaitGone(Pod pod) {
        return await(pod, present -> false, DELETION_TIMEOUT).thenAccept(inTime -> {});
    }

    /** Completes with true once the pod is gone or meets the condition, or with false after the timeout. */
    private CompletableFuture<Boolean> await(Pod pod, Predicate<Pod> condition, Duration timeout) {
        return FutureTimeouts.completeAfter(cache.await(pod, condition), false, timeout, scheduler);
    }

    private void delete(Pod pod, long graceSeconds) {
        api.call(client -> client.resource(pod).withGracePeriod(graceSeconds).delete());
    }

    private static long ownGraceSeconds(Pod pod) {
        return requireNonNullElse(pod.getSpec().getTerminationGracePeriodSeconds(), DEFAULT_GRACE_SECONDS);
    }
}
