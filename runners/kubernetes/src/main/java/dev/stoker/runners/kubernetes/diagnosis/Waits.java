package dev.stoker.runners.kubernetes.diagnosis;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Cause;
import io.fabric8.kubernetes.api.model.ContainerStateWaiting;
import io.fabric8.kubernetes.api.model.ContainerStatus;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodStatus;
import java.time.Duration;
import java.util.Comparator;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Says what a pod whose container has not started is waiting for, and how long that may take. */
final class Waits {
    /** A Secret that a controller makes can come just after the pod, so a missing one is waited for briefly. */
    private static final Duration MISSING_SOURCE_TIMEOUT = Duration.ofSeconds(30);

    private static final int LONGEST_MESSAGE = 400;

    private static final Set<String> SETUP_FAILURES =
            Set.of("FailedMount", "FailedAttachVolume", "FailedCreatePodSandBox");

    private Waits() {}

    static Finding.Waiting of(PodSnapshot snapshot, Pod pod) {
        return ofContainers(snapshot, pod)
                .or(() -> Scheduling.of(snapshot.spec(), pod).map(why -> unscheduled(snapshot, pod, why)))
                .orElseGet(() -> starting(snapshot, pod));
    }

    private static Optional<Finding.Waiting> ofContainers(PodSnapshot snapshot, Pod pod) {
        PodStatus status = Pods.status(pod);
        return Stream.concat(status.getInitContainerStatuses().stream(), status.getContainerStatuses().stream())
                .flatMap(container -> ofContainer(snapshot, pod, container).stream())
                .findFirst();
    }

    private static Optional<Finding.Waiting> ofContainer(PodSnapshot snapshot, Pod pod, ContainerStatus container) {
        ContainerStateWaiting waiting =
                container.getState() == null ? null : container.getState().getWaiting();
        if (waiting == null) {
            return Optional.empty();
        }
        String message = Texts.cut(Pods.text(waiting.getMessage()), LONGEST_MESSAGE);
        ImagePulls pulls =
                new ImagePulls(snapshot, pod, Pods.text(container.getName()), Pods.text(container.getImage()));
        return switch (Pods.text(waiting.getReason())) {
            case "InvalidImageName", "ErrImageNeverPull" -> Optional.of(pulls.hopeless(message));
            case "ErrImagePull", "ImagePullBackOff", "ImageInspectError", "RegistryUnavailable" ->
                Optional.of(pulls.failing(Pods.text(waiting.getMessage())));
            case "CreateContainerConfigError", "CreateContainerError" ->
                Optional.of(notCreated(snapshot, pod, message));
            default -> Optional.empty();
        };
    }

    /** The kubelet goes on trying to make the container, so a node that is only busy is waited for. */
    private static Finding.Waiting notCreated(PodSnapshot snapshot, Pod pod, String message) {
        return RuntimeFaults.isPassing(message)
                ? pending(snapshot, pod, "its node is slow to make its container: " + message, "check the node")
                : misconfigured(snapshot, pod, "its container cannot be made", message);
    }

    private static Finding.Waiting unscheduled(PodSnapshot snapshot, Pod pod, Scheduling why) {
        if (namesMissingSource(why.schedulerMessage())) {
            return missingVolume(snapshot, pod, why.schedulerMessage());
        }
        return pending(snapshot, pod, why.reason(), why.remedy());
    }

    private static Finding.Waiting starting(PodSnapshot snapshot, Pod pod) {
        Optional<String> failure = snapshot.eventsAbout(pod).stream()
                .filter(event -> SETUP_FAILURES.contains(Pods.text(event.getReason())))
                .max(Comparator.comparing(event -> Pods.text(event.getLastTimestamp())))
                .map(event -> Pods.text(event.getMessage()));
        // An Event stays after its cause has gone. A pod that has its sandbox has mounted its volumes.
        boolean mounted =
                Pods.condition(pod, "PodReadyToStartContainers", "True").isPresent();
        if (failure.isPresent() && !mounted && namesMissingSource(failure.get())) {
            return missingVolume(snapshot, pod, failure.get());
        }
        String reason = failure.map(why -> "its pod cannot start: " + why).orElse(Finding.STARTING);
        return pending(snapshot, pod, reason, "see the pod's Events");
    }

    /** The wait counts from the pod's creation, so that a change of worker does not restart it. */
    private static Finding.Waiting pending(PodSnapshot snapshot, Pod pod, String reason, String remedy) {
        Duration timeout = snapshot.spec().task().pendingTimeout();
        return Finding.Waiting.beforeStart(Cause.Unschedulable, reason, timeout, remedy + ", or raise pendingTimeout")
                .countedFrom(Pods.time(pod.getMetadata().getCreationTimestamp()).orElse(null));
    }

    /** Whether the message is about a missing object, or a missing key of one. */
    private static boolean namesMissingSource(String message) {
        return PodSource.notFoundIn(message).isPresent() || message.contains("references non-existent");
    }

    private static Finding.Waiting missingVolume(PodSnapshot snapshot, Pod pod, String message) {
        return misconfigured(snapshot, pod, "a volume cannot be mounted", message);
    }

    /**
     * The scheduler and the kubelet read from caches and retry after long pauses, so they can call an object missing that
     * exists. After a restart of the API server, that can last longer than {@link #MISSING_SOURCE_TIMEOUT}.
     */
    private static Finding.Waiting misconfigured(PodSnapshot snapshot, Pod pod, String summary, String message) {
        Optional<PodSource> existing = PodSource.notFoundIn(message).filter(snapshot.exists());
        if (existing.isPresent()) {
            String reason =
                    "the cluster has yet to notice that '" + existing.get().name() + "' exists: " + message;
            return pending(snapshot, pod, reason, "check the scheduler and the node");
        }
        return Finding.Waiting.beforeStart(
                Cause.Misconfigured,
                summary + ": " + message,
                MISSING_SOURCE_TIMEOUT,
                "create what is missing, or correct the step");
    }
}
