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
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds out whether something was stopping a pod when its container ended. */
final class Disruptions {
    static final String ADVICE = "; retry.disruptions sets how often it is resubmitted";
    private static final Set<String> KUBELET_EVENTS = Set.of("Evicted", "Preempting", "DeadlineExceeded");

    private final Pod pod;
    private final List<Event> events;

    /** The kubelet sends a Killing Event only for a container that still runs, so no times need comparing then. */
    private final boolean killedByKubelet;

    private Disruptions(Pod pod, List<Event> events) {
        this.pod = pod;
        this.events = events;
        this.killedByKubelet = events.stream().anyMatch(Disruptions::killsMainContainer);
    }

    /** Asks each source of evidence in turn, from the most specific to the least. */
    static Optional<Outcome> of(Pod pod, List<Event> events) {
        Disruptions evidence = new Disruptions(pod, events);
        return evidence.fromStatus()
                .or(evidence::fromEvents)
                .or(evidence::fromCondition)
                .or(evidence::fromDeletion)
                .or(evidence::fromKill);
    }

    private Optional<Outcome> fromStatus() {
        PodStatus status = Pods.status(pod);
        String reason = Pods.text(status.getReason());
        return reason.isEmpty() ? Optional.empty() : Optional.of(ofKubeletReason(reason, status.getMessage()));
    }

    private Optional<Outcome> fromEvents() {
        return events.stream()
                .filter(event -> KUBELET_EVENTS.contains(Pods.text(event.getReason())))
                .filter(event -> mayPrecedeEnd(event.getFirstTimestamp()))
                .findFirst()
                .map(event -> ofKubeletReason(event.getReason(), event.getMessage()));
    }

    /** The control plane sets the condition before it deletes the pod, and may never delete it. The kubelet always acts. */
    private Optional<Outcome> fromCondition() {
        return Pods.condition(pod, "DisruptionTarget", "True")
                .filter(condition -> "TerminationByKubelet".equals(condition.getReason())
                        || (pod.isMarkedForDeletion() && mayPrecedeEnd(condition.getLastTransitionTime())))
                .map(Disruptions::ofCondition);
    }

    private Optional<Outcome> fromDeletion() {
        long graceSeconds = requireNonNullElse(pod.getMetadata().getDeletionGracePeriodSeconds(), 0L);
        return Pods.deletionDeadline(pod)
                .map(deadline -> deadline.minusSeconds(graceSeconds))
                .filter(this::precedesEnd)
                .map(began -> failed(Cause.PodDeleted, "its pod was deleted before it had finished", null));
    }

    private Optional<Outcome> fromKill() {
        return killedByKubelet
                ? Optional.of(failed(Cause.Evicted, "the kubelet stopped its container", null))
                : Optional.empty();
    }

    private boolean mayPrecedeEnd(@Nullable String time) {
        return Pods.time(time).map(this::precedesEnd).orElse(true);
    }

    /** Times are in whole seconds, so an end in the same second as the disruption counts as caused by it. */
    private boolean precedesEnd(Instant disruption) {
        Optional<Instant> finished = Pods.terminated(pod).flatMap(end -> Pods.time(end.getFinishedAt()));
        return killedByKubelet || finished.isEmpty() || !finished.get().isBefore(disruption);
    }

    private static boolean killsMainContainer(Event event) {
        return "Killing".equals(event.getReason())
                && Pods.text(event.getInvolvedObject().getFieldPath()).endsWith("{" + Containers.NAME + "}");
    }

    private static Outcome ofKubeletReason(String reason, @Nullable String message) {
        return switch (reason) {
            case "Evicted" -> failed(Cause.Evicted, "the kubelet evicted its pod", message);
            case "Preempting" -> failed(Cause.Preempted, "a critical pod took its place", message);
            case "Terminated", "Shutdown", "NodeShutdown", "NodeLost" ->
                failed(Cause.NodeLost, "its node shut down", message);
            case "DeadlineExceeded" -> Outcome.failed(Cause.Timeout, "it ran past its pod's activeDeadlineSeconds");
            default -> failed(Cause.Evicted, "its node refused the pod (" + reason + ")", message);
        };
    }

    private static Outcome ofCondition(PodCondition condition) {
        return switch (Pods.text(condition.getReason())) {
            case "PreemptionByScheduler", "PreemptionByKubeScheduler" ->
                failed(Cause.Preempted, "a pod of higher priority took its place", null);
            case "DeletionByPodGC" -> failed(Cause.NodeLost, "its node was removed", null);
            case "DeletionByTaintManager" -> failed(Cause.NodeLost, "its node became unreachable or was tainted", null);
            case "EvictionByEvictionAPI" ->
                failed(Cause.Evicted, "its pod was evicted through the Eviction API, as by a drain", null);
            default -> failed(Cause.Evicted, "its pod was evicted", condition.getMessage());
        };
    }

    private static Outcome failed(Cause cause, String what, @Nullable String detail) {
        String sentence = Pods.text(detail).replaceFirst("\\.$", "");
        return Outcome.failed(cause, what + (sentence.isEmpty() ? "" : ": " + sentence) + ADVICE);
    }
}
