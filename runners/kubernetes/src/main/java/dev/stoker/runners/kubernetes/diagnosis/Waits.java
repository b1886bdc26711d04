package dev.stoker.runners.kubernetes.diagnosis;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Cause;
import io.fabric8.kubernetes.api.model.ContainerStateWaiting;
import io.fabric8.kubernetes.api.model.ContainerStatus;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodStatus;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Says what a pod whose container has not started is waiting for, and for how long that is worth it. */
final class Waits {
    /** Long enough for the kubelet's third pull. */
    private static final Duration PULL = Duration.ofSeconds(90);
    /** A Secret that a controller makes can come just after the pod. */
    private static final Duration MISSING = Duration.ofSeconds(30);

    private static final Pattern ABSENT_SOURCE =
            Pattern.compile("(secret|configmap|persistentvolumeclaim) \"[^\"]+\" not found|references non-existent");

    private Waits() {}

    static Finding.Waiting of(PodSnapshot seen, Pod pod) {
        PodStatus status = Pods.status(pod);
        for (ContainerStatus container : Stream.concat(
                        status.getInitContainerStatuses().stream(), status.getContainerStatuses().stream())
                .toList()) {
            ContainerStateWaiting waiting =
                    container.getState() == null ? null : container.getState().getWaiting();
            String message = waiting == null ? "" : Texts.cut(Pods.text(waiting.getMessage()), 400);
            String pull = "cannot pull the image " + container.getImage() + ": " + message;
            String pullAdvice = "check its name and imagePullSecrets";
            Finding.Waiting found =
                    switch (waiting == null ? "" : Pods.text(waiting.getReason())) {
                        case "InvalidImageName", "ErrImageNeverPull" ->
                            new Finding.Waiting(false, Cause.ImagePull, pull, Duration.ZERO, null, pullAdvice);
                        case "ErrImagePull", "ImagePullBackOff", "ImageInspectError", "RegistryUnavailable" ->
                            new Finding.Waiting(false, Cause.ImagePull, pull, PULL, null, pullAdvice);
                        case "CreateContainerConfigError", "CreateContainerError" ->
                            misconfigured("its container cannot be made: " + message);
                        default -> null;
                    };
            if (found != null) {
                return found;
            }
        }
        Optional<Scheduling> unscheduled = Scheduling.of(seen.spec(), pod);
        Optional<String> trouble = unscheduled
                .map(Scheduling::said)
                .or(() -> seen.events().apply(pod).stream()
                        .filter(event -> List.of("FailedMount", "FailedAttachVolume", "FailedCreatePodSandBox")
                                .contains(Pods.text(event.getReason())))
                        .max(Comparator.comparing(event -> Pods.text(event.getLastTimestamp())))
                        .map(event -> Pods.text(event.getMessage())));
        if (trouble.filter(text -> ABSENT_SOURCE.matcher(text).find() && isStillAbsent(pod, unscheduled.isPresent()))
                .isPresent()) {
            return misconfigured("a volume cannot be mounted: " + trouble.get());
        }
        return new Finding.Waiting(
                false,
                Cause.Unschedulable,
                unscheduled
                        .map(Scheduling::reason)
                        .or(() -> trouble.map(why -> "its pod cannot start: " + why))
                        .orElse(Finding.STARTING),
                seen.spec().task().pendingTimeout(),
                Pods.time(pod.getMetadata().getCreationTimestamp()).orElse(null),
                unscheduled.map(Scheduling::remedy).orElse("see the pod's Events") + ", or raise pendingTimeout");
    }

    /** An Event stays after its cause has gone. A pod that has its sandbox has mounted its volumes. */
    private static boolean isStillAbsent(Pod pod, boolean unscheduled) {
        return unscheduled
                || Pods.condition(pod, "PodReadyToStartContainers", "True").isEmpty();
    }

    private static Finding.Waiting misconfigured(String reason) {
        return new Finding.Waiting(
                false, Cause.Misconfigured, reason, MISSING, null, "create what is missing, or correct the step");
    }
}
