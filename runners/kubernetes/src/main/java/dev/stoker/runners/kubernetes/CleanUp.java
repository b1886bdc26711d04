package dev.stoker.runners.kubernetes;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.api.Kinds;
import dev.stoker.runners.kubernetes.api.PodCache;
import dev.stoker.runners.kubernetes.diagnosis.Diagnosis;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.Removal;
import dev.stoker.workflows.state.RunRef;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.Pod;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Stops pods, saves their logs and deletes objects, in that order. */
record CleanUp(NamespaceContext site) {
    private static final Duration LOGS = Duration.ofSeconds(30);
    private static final Duration RECORDS = Duration.ofMinutes(2);
    private static final Duration DELETION = Duration.ofSeconds(15);

    CompletableFuture<Void> attempt(Removal removal) {
        AttemptRef ref = removal.ref();
        site.claim(ref, null);
        Map<String, String> labels = site.labels().of(ref);
        Pod pod = site.find(ref.name()).filter(site.labels()::owns).orElse(null);
        Instant keepUntil = removal.keepUntil();
        boolean kept = pod != null && keepUntil != null && Pods.hasEnded(pod);
        if (kept) {
            keep(requireNonNull(pod), requireNonNull(keepUntil));
        }
        CompletableFuture<?> first = pod == null
                ? CompletableFuture.completedFuture(true)
                : kept ? logs(pod, LOGS).thenComposeAsync(saved -> records(pod), site.pool()) : pod(pod);
        if (pod != null && Labels.has(pod, Role.STEP)) {
            return first.thenAccept(done -> {});
        }
        // Deleting the driver takes its executors too, so their logs are followed from before that.
        return first.thenComposeAsync(done -> all(site.list(site.labels().of(ref, Role.EXECUTOR))), site.pool())
                .thenRunAsync(
                        () -> Kinds.others(site.api(), site.namespace(), labels)
                                .forEach(object -> Kinds.delete(site.api(), object)),
                        site.pool());
    }

    CompletableFuture<Void> run(RunRef run, @Nullable Instant keepWorkspaceUntil) {
        Map<String, String> labels = site.labels().of(run);
        site.runs().add(run);
        List<Pod> pods = site.list(labels);
        List<Pod> unwanted =
                pods.stream().filter(pod -> Labels.keptUntil(pod) == null).toList();
        return all(unwanted)
                .thenRunAsync(() -> others(labels, keepWorkspaceUntil, unwanted.size() == pods.size()), site.pool());
    }

    private void others(Map<String, String> labels, @Nullable Instant keepWorkspaceUntil, boolean noPodIsKept) {
        for (HasMetadata object : Kinds.others(site.api(), site.namespace(), labels)) {
            if (object instanceof PersistentVolumeClaim && keepWorkspaceUntil != null) {
                keep(object, keepWorkspaceUntil);
                continue;
            }
            Kinds.delete(site.api(), object);
            // A controller lets a claim go a moment later, or not until a kept pod that mounts it has gone.
            for (int i = 0;
                    i < 20
                            && noPodIsKept
                            && object instanceof PersistentVolumeClaim
                            && site.api().call(client -> client.resource(object).get()) != null;
                    i++) {
                Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(100));
            }
        }
    }

    private CompletableFuture<Void> all(List<Pod> pods) {
        return CompletableFuture.allOf(pods.stream().map(this::pod).toArray(CompletableFuture[]::new));
    }

    /**
     * A pod that a sweep has found, of which it has only the metadata. One with a record has been saved, or else has taken
     * the name of one that was.
     */
    CompletableFuture<Void> leftover(ObjectMeta found) {
        return site.find(found.getName())
                .filter(pod -> pod.getMetadata().getUid().equals(found.getUid()))
                .map(pod -> site.meter().hasRecord(pod) ? discard(pod) : pod(pod))
                .orElseGet(() -> CompletableFuture.completedFuture(null));
    }

    private CompletableFuture<Void> discard(Pod pod) {
        delete(pod, Pods.hasEnded(pod) ? 0 : requireNonNullElse(pod.getSpec().getTerminationGracePeriodSeconds(), 30L));
        return site.pods().await(pod, still -> false, DELETION).thenAccept(gone -> {});
    }

    /** Completes when the pod is gone, or its node has had long enough to stop it. */
    CompletableFuture<Void> pod(Pod pod) {
        if (!site.isGenuine(pod)) {
            LoggerFactory.getLogger(CleanUp.class)
                    .info(
                            "nothing is saved of {}/{}, since the store knows no attempt there that its name and labels fit",
                            site.namespace(),
                            pod.getMetadata().getName());
            return discard(pod);
        }
        PodCache cache = site.pods();
        String name = pod.getMetadata().getName();
        CompletableFuture<Boolean> stopped = Pods.hasEnded(pod) ? CompletableFuture.completedFuture(true) : stop(pod);
        return stopped.thenComposeAsync(
                        inTime -> {
                            Pod latest = cache.latest(pod);
                            Pod last = site.isGenuine(latest) ? latest : pod;
                            Stream<Pod> withExecutors = Stream.concat(
                                    Stream.of(last),
                                    cache.executorsOf(name).stream().filter(site::isGenuine));
                            return CompletableFuture.allOf(withExecutors
                                            .map(each -> Pods.hasEnded(each)
                                                    ? logs(each, inTime ? LOGS : Duration.ZERO)
                                                    : follow(each))
                                            .toArray(CompletableFuture[]::new))
                                    .thenComposeAsync(saved -> records(last), site.pool())
                                    .thenApply(saved -> inTime && Pods.hasEnded(last) && Pods.hasRunningSidecar(last));
                        },
                        site.pool())
                .thenComposeAsync(
                        sidecar -> {
                            delete(pod, sidecar ? 2L : 0L);
                            site.logs().release(pod);
                            return sidecar
                                    ? cache.await(pod, still -> false, DELETION)
                                    : CompletableFuture.completedFuture(true);
                        },
                        site.pool())
                .thenAccept(done -> {});
    }

    private CompletableFuture<?> records(Pod pod) {
        return site.keepRecords(pod).completeOnTimeout(null, RECORDS.toMillis(), TimeUnit.MILLISECONDS);
    }

    private CompletableFuture<Boolean> stop(Pod pod) {
        // An executor whose driver has ended has nothing to finish.
        Long grace =
                Labels.has(pod, Role.EXECUTOR) ? Long.valueOf(2) : pod.getSpec().getTerminationGracePeriodSeconds();
        var unused = site.logs().save(pod);
        delete(pod, requireNonNullElse(grace, 30L));
        Instant deadline =
                Pods.deletionDeadline(pod).orElseGet(() -> Instant.now().plusSeconds(requireNonNullElse(grace, 30L)));
        return site.pods()
                .await(pod, Pods::hasEnded, Duration.between(Instant.now(), deadline.plus(Diagnosis.LOST_AFTER)));
    }

    private CompletableFuture<Boolean> follow(Pod pod) {
        var unused = site.logs().save(pod);
        return CompletableFuture.completedFuture(true);
    }

    private CompletableFuture<Boolean> logs(Pod pod, Duration patience) {
        return site.logs().save(pod).completeOnTimeout(false, patience.toMillis(), TimeUnit.MILLISECONDS);
    }

    private void delete(Pod pod, long graceSeconds) {
        site.api()
                .call(client ->
                        client.resource(pod).withGracePeriod(graceSeconds).delete());
    }

    private void keep(HasMetadata object, Instant until) {
        Kinds.patchMetadata(site.api(), object, Map.of("annotations", Map.of(Labels.KEEP_UNTIL, until.toString())));
    }
}
