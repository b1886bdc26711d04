package dev.stoker.runners.kubernetes.diagnosis;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.runners.kubernetes.pods.Containers;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodCondition;
import io.fabric8.kubernetes.api.model.PodStatus;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Finds out whether something was stopping a pod when its container ended. */
final class Disruptions {
    private static final String ADVICE = "; retry.disruptions sets how often it is resubmitted";

    private Disruptions() {}

    static Optional<Outcome> of(Pod pod, List<Event> events) {
        boolean killed = events.stream()
                .anyMatch(event -> "Killing".equals(event.getReason())
                        && Pods.text(event.getInvolvedObject().getFieldPath()).endsWith("{" + Containers.NAME + "}"));
        // Times are in whole seconds, so an end in the same second as the disruption counts as caused by it.
        Instant finished = killed
                ? null
                : Pods.terminated(pod)
                        .flatMap(end -> Pods.time(end.getFinishedAt()))
                        .orElse(null);
        Predicate<Instant> inTime = began -> finished == null || !finished.isBefore(began);
        return byKubelet(pod, events, inTime)
                .or(() -> Pods.condition(pod, "DisruptionTarget", "True")
                        .filter(condition -> pod.getMetadata().getDeletionTimestamp() != null
                                || "TerminationByKubelet".equals(condition.getReason()))
                        .filter(condition -> "TerminationByKubelet".equals(condition.getReason())
                                || Pods.time(condition.getLastTransitionTime())
                                        .map(inTime::test)
                                        .orElse(true))
                        .map(Disruptions::byCondition))
                .or(() -> Pods.deletionDeadline(pod)
                        .map(deadline -> deadline.minusSeconds(
                                requireNonNullElse(pod.getMetadata().getDeletionGracePeriodSeconds(), 0L)))
                        .filter(inTime)
                        .map(began -> failed(Cause.PodDeleted, "its pod was deleted before it had finished", "")))
                .or(() -> killed
                        ? Optional.of(failed(Cause.Evicted, "the kubelet stopped its container", ""))
                        : Optional.empty());
    }

    private static Optional<Outcome> byKubelet(Pod pod, List<Event> events, Predicate<Instant> inTime) {
        PodStatus status = Pods.status(pod);
        return byReason(Pods.text(status.getReason()), status.getMessage())
                .or(() -> events.stream()
                        .filter(event -> List.of("Evicted", "Preempting", "DeadlineExceeded")
                                .contains(Pods.text(event.getReason())))
                        .filter(event -> Pods.time(event.getFirstTimestamp())
                                .map(inTime::test)
                                .orElse(true))
                        .findFirst()
                        .flatMap(event -> byReason(event.getReason(), event.getMessage())));
    }

    private static Optional<Outcome> byReason(String reason, @Nullable String message) {
        return Optional.ofNullable(
                switch (reason) {
                    case "" -> null;
                    case "Evicted" -> failed(Cause.Evicted, "the kubelet evicted its pod", message);
                    case "Preempting" -> failed(Cause.Preempted, "a critical pod took its place", message);
                    case "Terminated", "Shutdown", "NodeShutdown", "NodeLost" ->
                        failed(Cause.NodeLost, "its node shut down", message);
                    case "DeadlineExceeded" ->
                        Outcome.failed(Cause.Timeout, "it ran past its pod's activeDeadlineSeconds");
                    default -> failed(Cause.Evicted, "its node refused the pod (" + reason + ")", message);
                });
    }

    private static Outcome byCondition(PodCondition condition) {
        return switch (Pods.text(condition.getReason())) {
            case "PreemptionByScheduler", "PreemptionByKubeScheduler" ->
                failed(Cause.Preempted, "a pod of higher priority took its place", "");
            case "DeletionByPodGC" -> failed(Cause.NodeLost, "its node was removed", "");
            case "DeletionByTaintManager" -> failed(Cause.NodeLost, "its node became unreachable or was tainted", "");
            case "EvictionByEvictionAPI" ->
                failed(Cause.Evicted, "its pod was evicted through the Eviction API, as by a drain", "");
            default -> failed(Cause.Evicted, "its pod was evicted", condition.getMessage());
        };
    }

    private static Outcome failed(Cause cause, String what, @Nullable String detail) {
        String more = Pods.text(detail).replaceFirst("\\.$", "");
        return Outcome.failed(cause, what + (more.isEmpty() ? "" : ": " + more) + ADVICE);
    }
}
