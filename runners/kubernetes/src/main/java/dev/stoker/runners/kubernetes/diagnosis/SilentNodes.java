package dev.stoker.runners.kubernetes.diagnosis;

import com.google.common.collect.Comparators;
import dev.stoker.definitions.model.Retry;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.runners.kubernetes.pods.Labels;
import io.fabric8.kubernetes.api.model.ContainerStateTerminated;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodCondition;
import io.fabric8.kubernetes.api.model.Toleration;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Finds out that a pod's node has stopped answering, from the pod and its Events, since a worker may have no right to read
 * nodes. Such a pod's status goes on saying that its container runs.
 */
final class SilentNodes {
    /** Kubernetes deletes the pod after 5 minutes, unless it tolerates the node's taint for longer, or for ever. */
    private static final Duration SHORTEST_WAIT = Duration.ofHours(1);

    /** The control plane takes up to this long to notice a silent node. */
    private static final Duration TIME_TO_NOTICE = Duration.ofMinutes(1);

    /** How long after that a failure is still put down to the node. Spark's own timeouts are within it. */
    private static final Duration AFTERMATH = Duration.ofMinutes(10);

    /** The causes that say only that the job failed, and not why. */
    private static final Set<Cause> UNEXPLAINED = Set.of(Cause.ExitCode, Cause.NoExecutors);

    private SilentNodes() {}

    static boolean isSilent(Pod pod) {
        return markOfSilence(pod).isPresent();
    }

    /** The control plane clears Ready alone. The kubelet would give a reason, or clear ContainersReady too. */
    private static Optional<PodCondition> markOfSilence(Pod pod) {
        return Pods.condition(pod, "ContainersReady", "True")
                .flatMap(containers -> Pods.condition(pod, "Ready", "False"))
                .filter(ready -> Pods.text(ready.getReason()).isEmpty());
    }

    /** The wait of a running pod whose node is silent. */
    static Optional<Finding> waiting(Pod pod) {
        return markOfSilence(pod)
                .map(mark -> Finding.Waiting.afterStart(
                                Cause.NodeLost,
                                "its node " + pod.getSpec().getNodeName() + " has stopped answering",
                                Comparators.max(SHORTEST_WAIT, longestToleration(pod)),
                                "the node counts as lost, and may still be running it")
                        .countedFrom(Pods.time(mark.getLastTransitionTime()).orElse(null)));
    }

    private static Duration longestToleration(Pod pod) {
        return Duration.ofSeconds(pod.getSpec().getTolerations().stream()
                .map(Toleration::getTolerationSeconds)
                .filter(Objects::nonNull)
                .mapToLong(seconds -> Math.min(seconds, Integer.MAX_VALUE))
                .max()
                .orElse(0));
    }

    /** A job that failed while its node or an executor's was cut off has most likely failed for that reason. That is a guess, so it never costs a step that is not resubmitted its ordinary retries. */
    static Finding reconsider(PodSnapshot snapshot, ContainerStateTerminated end, Finding finding) {
        Retry retry = snapshot.spec().task().retry();
        Instant endedAt = Pods.time(end.getFinishedAt()).orElse(null);
        if (endedAt == null
                || !(finding instanceof Finding.Failed failed)
                || !UNEXPLAINED.contains(failed.outcome().cause())
                || retry.disruptions() == 0
                || retry.fatalExitCodes().contains(end.getExitCode())) {
            return finding;
        }
        return Stream.concat(Stream.of(snapshot.pod()), snapshot.executors().stream())
                .filter(pod -> wasSilentAround(snapshot, pod, endedAt))
                .findFirst()
                .<Finding>map(pod -> new Finding.Failed(nodeLost(snapshot, pod, end.getExitCode()), failed.culprit()))
                .orElse(finding);
    }

    private static boolean wasSilentAround(PodSnapshot snapshot, Pod pod, Instant time) {
        Stream<Optional<Instant>> fromEvents = snapshot.eventsAbout(pod).stream()
                .filter(event -> "NodeNotReady".equals(event.getReason()))
                .map(event -> Pods.time(event.getLastTimestamp()));
        Optional<Instant> fromMark = markOfSilence(pod).flatMap(mark -> Pods.time(mark.getLastTransitionTime()));
        return Stream.concat(fromEvents, Stream.of(fromMark))
                .flatMap(Optional::stream)
                .anyMatch(noticed ->
                        time.isAfter(noticed.minus(TIME_TO_NOTICE)) && time.isBefore(noticed.plus(AFTERMATH)));
    }

    private static Outcome nodeLost(PodSnapshot snapshot, Pod pod, int exitCode) {
        String whose = pod.equals(snapshot.pod()) ? "its" : Labels.sourceOf(pod) + "'s";
        String message = "it exited with code " + exitCode + " when " + whose + " node "
                + pod.getSpec().getNodeName() + " had stopped answering" + Disruptions.ADVICE;
        return Outcome.failed(Cause.NodeLost, message).withExitCode(exitCode);
    }
}
