package dev.stoker.runners.kubernetes;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.stoker.activities.kubeapi.KubeApi;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.api.Kinds;
import dev.stoker.runners.kubernetes.artifacts.ArtifactMover;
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
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;

/** Removes from one namespace what an attempt or a run has made. Each removal may be repeated. */
final class CleanUp {
    private static final int CLAIM_POLLS = 20;
    private static final Duration CLAIM_POLL_INTERVAL = Duration.ofMillis(100);

    private final KubeApi api;
    private final Labels labels;
    private final PodLookup lookup;
    private final PodRecords records;
    private final PodRemover remover;
    private final ArtifactMover artifacts;
    private final DeletedPods deleted;
    private final ScheduledExecutorService scheduler;

    CleanUp(
            Labels labels,
            PodLookup lookup,
            PodRecords records,
            ArtifactMover artifacts,
            ScheduledExecutorService scheduler,
            InstantSource clock) {
        this.api = lookup.api();
        this.labels = labels;
        this.lookup = lookup;
        this.records = records;
        this.artifacts = artifacts;
        this.remover = new PodRemover(api, records, scheduler, clock);
        this.deleted = new DeletedPods(labels, records, scheduler);
        this.scheduler = scheduler;
        records.cache().whenGone(pod -> {
            var unused = deleted.save(pod);
        });
    }

    /** Removes the attempt's pod, unless it is to be kept, and then a Spark job's executors and other objects. */
    CompletableFuture<Void> removeAttempt(Removal removal) {
        AttemptRef attempt = removal.ref();
        records.claim(attempt, null);
        Pod pod = lookup.find(attempt.name()).filter(labels::owns).orElse(null);
        if (pod == null) {
            return CompletableFuture.completedFuture(attempt).thenComposeAsync(this::removeSparkObjects, scheduler);
        }
        CompletableFuture<Void> podDone = keepOrRemove(pod, removal.keepUntil());
        if (Labels.has(pod, Role.STEP)) {
            return podDone;
        }
        return podDone.thenComposeAsync(done -> removeSparkObjects(attempt), scheduler);
    }

    /** Removes all of a run but its kept pods, and its workspace if a time is given for that. */
    CompletableFuture<Void> removeRun(RunRef run, @Nullable Instant keepWorkspaceUntil) {
        records.runs().add(run);
        List<Pod> pods = lookup.list(labels.of(run));
        List<Pod> unwanted =
                pods.stream().filter(pod -> Labels.keptUntil(pod) == null).toList();
        boolean keepsPods = unwanted.size() < pods.size();
        return CompletableFuture.allOf(removePods(unwanted), deleted.saveExecutorsMissingFrom(pods, labels.of(run)))
                .thenRunAsync(() -> deleteRunObjects(run, keepWorkspaceUntil, keepsPods), scheduler);
    }

    /**
     * Removes a pod that a sweep has listed. If the store has its usage already, nothing is saved: either it was saved
     * before, or it has taken the name of a pod that was, and must not overwrite that pod's files.
     */
    CompletableFuture<Void> removeLeftover(ObjectMeta listed) {
        Pod pod = lookup.find(listed.getName()).orElse(null);
        if (pod == null || !pod.getMetadata().getUid().equals(listed.getUid())) {
            return CompletableFuture.completedFuture(null);
        }
        return records.isSaved(pod) ? remover.discard(pod) : remover.remove(pod);
    }

    /** See {@link PodRemover#remove}. */
    CompletableFuture<Void> removePod(Pod pod) {
        return remover.remove(pod);
    }

    private CompletableFuture<Void> keepOrRemove(Pod pod, @Nullable Instant keepUntil) {
        if (keepUntil == null || !Pods.hasEnded(pod)) {
            return remover.remove(pod);
        }
        markKept(pod, keepUntil);
        return CompletableFuture.allOf(remover.save(pod), artifacts.dismiss(pod, scheduler));
    }

    private CompletableFuture<Void> removeSparkObjects(AttemptRef attempt) {
        Map<String, String> selector = labels.of(attempt, Role.EXECUTOR);
        List<Pod> executors = lookup.list(selector);
        return CompletableFuture.allOf(removePods(executors), deleted.saveExecutorsMissingFrom(executors, selector))
                .thenRunAsync(
                        () -> otherObjects(labels.of(attempt)).forEach(object -> Kinds.delete(api, object)), scheduler);
    }

    private CompletableFuture<Void> removePods(List<Pod> pods) {
        return CompletableFuture.allOf(pods.stream().map(remover::remove).toArray(CompletableFuture[]::new));
    }

    private void deleteRunObjects(RunRef run, @Nullable Instant keepWorkspaceUntil, boolean keepsPods) {
        for (HasMetadata object : otherObjects(labels.of(run))) {
            boolean isWorkspace = object instanceof PersistentVolumeClaim;
            if (isWorkspace && keepWorkspaceUntil != null) {
                markKept(object, keepWorkspaceUntil);
                continue;
            }
            Kinds.delete(api, object);
            // A kept pod that mounts the claim holds it until that pod goes, so waiting would not help.
            if (isWorkspace && !keepsPods) {
                awaitClaimGone(object);
            }
        }
    }

    /** A deleted claim stays until a controller has removed its finalizer, which takes a moment. */
    private void awaitClaimGone(HasMetadata claim) {
        for (int poll = 0; poll < CLAIM_POLLS; poll++) {
            if (api.call(client -> client.resource(claim).get()) == null) {
                return;
            }
            Uninterruptibles.sleepUninterruptibly(CLAIM_POLL_INTERVAL);
        }
    }

    private List<HasMetadata> otherObjects(Map<String, String> selector) {
        return Kinds.others(api, lookup.namespace(), selector);
    }

    private void markKept(HasMetadata object, Instant until) {
        Kinds.patchMetadata(api, object, Map.of("annotations", Map.of(Labels.KEEP_UNTIL, until.toString())));
    }
}
