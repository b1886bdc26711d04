package dev.stoker.runners.kubernetes.diagnosis;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.step.ExitCodes;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.runners.kubernetes.pods.Helpers;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.ContainerStateTerminated;
import io.fabric8.kubernetes.api.model.ContainerStatus;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Volume;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.Set;

/**
 * Judges an attempt from its pods. The first of these that holds decides:
 *
 * <ol>
 *   <li>the pod was being stopped before its container ended, whatever the exit code;
 *   <li>the pod is gone, has failed as a whole, or is stuck in its deletion;
 *   <li>the container was killed for its memory, or could not start;
 *   <li>it exited 0;
 *   <li>a driver's executors ran out of memory, or kept failing;
 *   <li>it exited with another code, when a node had stopped answering or otherwise;
 *   <li>it, or its executors, wait for something.
 * </ol>
 */
public final class Diagnosis {
    /** How long after its grace period a pod may still be there before its node counts as lost. */
    public static final Duration LOST_AFTER = Duration.ofSeconds(30);

    /** With these reasons the kubelet never saw the container end, and its exit code is made up. */
    static final Set<String> UNKNOWN_END = Set.of("ContainerStatusUnknown", "Unknown");

    private Diagnosis() {}

    public static Finding of(PodSnapshot snapshot) {
        Pod pod = snapshot.pod();
        if (!Pods.hasEnded(pod) && !snapshot.gone()) {
            return ofLivePod(snapshot);
        }
        Optional<Outcome> disruption = Disruptions.of(pod, snapshot.eventsAbout(pod));
        ContainerStateTerminated end = Pods.terminated(pod).orElse(null);
        if (end == null || UNKNOWN_END.contains(Pods.text(end.getReason()))) {
            return new Finding.Failed(disruption.orElseGet(() -> withoutExitCode(snapshot)), pod);
        }
        if (disruption.isPresent()) {
            return new Finding.Failed(disruption.get().withExitCode(end.getExitCode()), pod);
        }
        return ofExit(snapshot, end);
    }

    /** Whether an ended pod may have been stopped with only an Event to say so. Its Events must then be fetched. */
    public static boolean needsEvents(Pod pod) {
        return !Pods.exitedZero(pod) || pod.isMarkedForDeletion() || limitsStorage(pod);
    }

    /** Whether the kubelet may evict the pod for the storage that it uses. */
    public static boolean limitsStorage(Pod pod) {
        boolean limitsContainer = pod.getSpec().getContainers().stream()
                .map(Container::getResources)
                .anyMatch(
                        resources -> resources != null && resources.getLimits().containsKey("ephemeral-storage"));
        boolean limitsVolume = pod.getSpec().getVolumes().stream()
                .map(Volume::getEmptyDir)
                .anyMatch(emptyDir -> emptyDir != null && emptyDir.getSizeLimit() != null);
        return limitsContainer || limitsVolume;
    }

    /** The outcome of a pod that was made and is no longer there. */
    public static Outcome vanished() {
        return Outcome.failed(
                Cause.PodDeleted, "its pod was deleted before Stoker saw it end, so its result is unknown");
    }

    private static Finding ofLivePod(PodSnapshot snapshot) {
        Pod pod = snapshot.pod();
        Instant deadline = Pods.deletionDeadline(pod).orElse(null);
        if (deadline != null) {
            return new Finding.Waiting(
                    Pods.isRunning(pod),
                    Cause.NodeLost,
                    "its pod is being deleted and has not stopped",
                    LOST_AFTER,
                    deadline,
                    "the node " + pod.getSpec().getNodeName() + " counts as lost, and may still be running it");
        }
        if (!Pods.isRunning(pod)) {
            return Waits.of(snapshot, pod);
        }
        return SilentNodes.waiting(pod)
                .or(() -> ExecutorHealth.waiting(snapshot))
                .orElse(new Finding.Running());
    }

    private static Outcome withoutExitCode(PodSnapshot snapshot) {
        if (snapshot.gone()) {
            return vanished();
        }
        for (ContainerStatus init : Pods.status(snapshot.pod()).getInitContainerStatuses()) {
            ContainerStateTerminated end =
                    init.getState() == null ? null : init.getState().getTerminated();
            if (end != null && end.getExitCode() != 0 && !UNKNOWN_END.contains(Pods.text(end.getReason()))) {
                String text = "the init container '" + init.getName() + "' exited with code " + end.getExitCode();
                return RuntimeFaults.ofStart(end)
                        .orElseGet(() -> init.getName().equals(Helpers.BEFORE)
                                ? HelperFaults.ofInit(end)
                                : Outcome.failed(Cause.Misconfigured, text));
            }
        }
        return Outcome.failed(Cause.NodeLost, "its node lost track of the container, so its result is unknown");
    }

    private static Finding ofExit(PodSnapshot snapshot, ContainerStateTerminated end) {
        AttemptSpec spec = snapshot.spec();
        Pod pod = snapshot.pod();
        int code = end.getExitCode();
        String message = Pods.text(end.getMessage());
        // This comes before the exit code: with cgroup v1 the kernel kills one process, and a shell may still exit 0.
        if (MemoryKills.wasKilled(end)) {
            return new Finding.Failed(
                    MemoryKills.outcome(spec, pod, spec.role()).withExitCode(code), pod);
        }
        if (RuntimeFaults.failedToStart(end)) {
            String why = message.replaceFirst("(?s)^failed to create containerd task: .*start container process: ", "");
            String text = "its container could not start: " + why + "; check the command and the image";
            return new Finding.Failed(
                    RuntimeFaults.ofStart(end).orElseGet(() -> Outcome.failed(Cause.Misconfigured, text)), pod);
        }
        if (code == 0) {
            return new Finding.Exited(requireNonNullElse(end.getMessage(), ""));
        }
        Finding failure = ExecutorFailures.explain(snapshot, code)
                .orElseGet(() -> new Finding.Failed(ExitCodes.failure(spec, code, message), pod));
        return SilentNodes.reconsider(snapshot, end, failure);
    }
}
