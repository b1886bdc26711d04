package dev.stoker.runners.kubernetes.diagnosis;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.runners.kubernetes.pods.Helpers;
import io.fabric8.kubernetes.api.model.ContainerState;
import io.fabric8.kubernetes.api.model.ContainerStateTerminated;
import io.fabric8.kubernetes.api.model.ContainerStatus;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodStatus;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Judges what has become of the {@link Helpers} of a pod. */
public final class HelperFaults {
    private static final String TOO_SOON = "it exited 0, but before its artifacts were saved ";

    private HelperFaults() {}

    public static boolean isRunning(Pod pod, String helper) {
        return state(pod, helper).map(ContainerState::getRunning).isPresent() && !Pods.isFinal(pod);
    }

    /** Why the artifacts of a step that has exited can no longer be had, if that is so. */
    public static Optional<Outcome> artifactsLost(Pod pod, boolean gone, Supplier<List<Event>> events) {
        Optional<ContainerStateTerminated> end = state(pod, Helpers.BESIDE).map(ContainerState::getTerminated);
        if (!gone && !pod.isMarkedForDeletion() && !Pods.isFinal(pod) && end.isEmpty()) {
            return Optional.empty();
        }
        // A disruption that comes after the step's own end counts here.
        Pod unfinished = pod.edit()
                .editOrNewStatus()
                .withContainerStatuses(List.of())
                .endStatus()
                .build();
        Outcome why = Disruptions.of(unfinished, events.get())
                .or(() -> end.filter(any -> !gone).map(HelperFaults::ofEnd))
                .orElseGet(() -> Outcome.failed(Cause.PodDeleted, "its pod was removed" + Disruptions.ADVICE));
        return Optional.of(Outcome.failed(requireNonNull(why.cause()), TOO_SOON + why.message()));
    }

    /** For the init container, if it has failed. It exits 1 only if its Java cannot run the helper. */
    static Outcome ofInit(ContainerStateTerminated end) {
        if (!RuntimeFaults.failedToStart(end) && end.getExitCode() != 1) {
            return ofEnd(end);
        }
        return Outcome.failed(
                Cause.Misconfigured,
                "the helper that moves its artifacts cannot start: " + Texts.cut(Pods.text(end.getMessage()), 500)
                        + "; its image needs Java 11 or later on the PATH, and the worker's " + Helpers.IMAGE_SETTING
                        + " can name another");
    }

    private static Outcome ofEnd(ContainerStateTerminated end) {
        return Outcome.failed(
                Cause.TransferFailed,
                "the helper's container ended with code " + end.getExitCode() + " (" + Pods.text(end.getReason()) + ")"
                        + Disruptions.ADVICE);
    }

    private static Optional<ContainerState> state(Pod pod, String helper) {
        PodStatus status = Pods.status(pod);
        return Stream.concat(status.getInitContainerStatuses().stream(), status.getContainerStatuses().stream())
                .filter(container -> helper.equals(container.getName()))
                .findFirst()
                .map(ContainerStatus::getState);
    }
}
