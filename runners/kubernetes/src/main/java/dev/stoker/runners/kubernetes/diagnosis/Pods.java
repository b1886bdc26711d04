package dev.stoker.runners.kubernetes.diagnosis;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.Limits;
import dev.stoker.runners.kubernetes.pods.Containers;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.ContainerState;
import io.fabric8.kubernetes.api.model.ContainerStateRunning;
import io.fabric8.kubernetes.api.model.ContainerStateTerminated;
import io.fabric8.kubernetes.api.model.ContainerStatus;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodCondition;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.PodStatus;
import io.fabric8.kubernetes.api.model.Quantity;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reads a pod's status, in which anything may be absent. The step's container is found by name, never by position. */
public final class Pods {
    private Pods() {}

    public static PodStatus status(Pod pod) {
        return requireNonNullElse(pod.getStatus(), new PodStatus());
    }

    static Optional<ContainerState> state(Pod pod) {
        return status(pod).getContainerStatuses().stream()
                .filter(status -> Containers.NAME.equals(status.getName()))
                .findFirst()
                .map(ContainerStatus::getState);
    }

    public static Optional<ContainerStateTerminated> terminated(Pod pod) {
        return state(pod).map(ContainerState::getTerminated);
    }

    public static boolean exitedZero(Pod pod) {
        return terminated(pod).filter(end -> end.getExitCode() == 0).isPresent();
    }

    public static boolean exitedNonZero(Pod pod) {
        return terminated(pod).filter(end -> end.getExitCode() != 0).isPresent();
    }

    /** When its container began to run. For a container that could not start, the kubelet gives the epoch. */
    public static Optional<Instant> startedAt(Pod pod) {
        return state(pod)
                .map(ContainerState::getRunning)
                .map(ContainerStateRunning::getStartedAt)
                .or(() -> terminated(pod).map(ContainerStateTerminated::getStartedAt))
                .map(Instant::parse)
                .filter(Instant.EPOCH::isBefore);
    }

    public static boolean isRunning(Pod pod) {
        return !hasEnded(pod) && state(pod).map(ContainerState::getRunning).isPresent();
    }

    /** Whether the step's container has ended, or will never start. */
    public static boolean hasEnded(Pod pod) {
        return terminated(pod).isPresent() || isFinal(pod);
    }

    static boolean isFinal(Pod pod) {
        return "Failed".equals(status(pod).getPhase())
                || "Succeeded".equals(status(pod).getPhase());
    }

    public static boolean hasRunningSidecar(Pod pod) {
        PodSpec spec = pod.getSpec();
        int containers = spec.getContainers().size() + spec.getInitContainers().size();
        return !isFinal(pod) && containers > 1;
    }

    static Optional<PodCondition> condition(Pod pod, String type, String value) {
        return status(pod).getConditions().stream()
                .filter(condition -> type.equals(condition.getType()) && value.equals(condition.getStatus()))
                .findFirst();
    }

    /** When its grace period ends, if it is being deleted. */
    public static Optional<Instant> deletionDeadline(Pod pod) {
        return time(pod.getMetadata().getDeletionTimestamp());
    }

    public static Optional<Instant> time(@Nullable String text) {
        return Optional.ofNullable(text).map(Instant::parse);
    }

    /** The kubelet divides 12 KiB of termination messages among the containers, at most 4 KiB each. */
    public static int outputLimit(Pod pod) {
        int containers = pod.getSpec().getContainers().size()
                + pod.getSpec().getInitContainers().size()
                + pod.getSpec().getEphemeralContainers().size();
        return Math.min(Limits.OUTPUT_FILE_BYTES, (12 << 10) / containers - 1);
    }

    /** What a container requests, in cores or in bytes. Kubernetes takes the limit where no request is given. */
    public static Optional<BigDecimal> request(Container container, String resource) {
        return Optional.ofNullable(container.getResources())
                .map(resources -> resources
                        .getRequests()
                        .getOrDefault(resource, resources.getLimits().get(resource)))
                .map(Quantity::getNumericalAmount);
    }

    static String text(@Nullable String text) {
        return text == null ? "" : text.strip();
    }
}
