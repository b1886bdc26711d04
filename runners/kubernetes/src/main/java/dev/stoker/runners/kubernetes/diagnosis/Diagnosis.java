package dev.stoker.runners.kubernetes.diagnosis;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Streams;
import dev.stoker.activities.step.ExitCodes;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.model.PodPatch;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Role;
import dev.stoker.runners.kubernetes.pods.Containers;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.ContainerStateTerminated;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodStatus;
import io.fabric8.kubernetes.api.model.Quantity;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Judges an attempt. The first of these that holds decides:
 *
 * <ol>
 *   <li>the pod was being stopped before its container ended, whatever the exit code;
 *   <li>the pod is gone, has failed as a whole, or will not go;
 *   <li>the container was killed for its memory, or could not start;
 *   <li>it exited 0;
 *   <li>a driver's executors ran out of memory, or kept failing;
 *   <li>it exited with another code;
 *   <li>it, or its executors, wait for something.
 * </ol>
 */
public final class Diagnosis {
    /** How long after its grace period a pod may still be there before its node counts as lost. */
    public static final Duration LOST_AFTER = Duration.ofSeconds(30);

    private Diagnosis() {}

    public static Finding of(PodSnapshot seen) {
        Pod pod = seen.pod();
        ContainerStateTerminated end = Pods.terminated(pod).orElse(null);
        if (end == null && !seen.gone() && !Pods.isFinal(pod)) {
            return going(seen);
        }
        Optional<Outcome> disruption = Disruptions.of(pod, seen.events().apply(pod));
        if (end == null || "ContainerStatusUnknown".equals(end.getReason()) || "Unknown".equals(end.getReason())) {
            return new Finding.Failed(disruption.orElseGet(() -> withoutExit(seen)), pod);
        }
        return disruption
                .<Finding>map(outcome -> new Finding.Failed(outcome.withExitCode(end.getExitCode()), pod))
                .orElseGet(() -> exited(seen, end));
    }

    /** Whether an ended pod may have been stopped with nothing but an Event to say so, which must then be asked for. */
    public static boolean needsEvents(Pod pod) {
        return Pods.terminated(pod).map(end -> end.getExitCode() != 0).orElse(true)
                || pod.getMetadata().getDeletionTimestamp() != null
                || limitsStorage(pod);
    }

    public static boolean limitsStorage(Pod pod) {
        return pod.getSpec().getContainers().stream()
                        .anyMatch(container -> container.getResources() != null
                                && container.getResources().getLimits().containsKey("ephemeral-storage"))
                || pod.getSpec().getVolumes().stream()
                        .anyMatch(volume -> volume.getEmptyDir() != null
                                && volume.getEmptyDir().getSizeLimit() != null);
    }

    private static Finding going(PodSnapshot seen) {
        Pod pod = seen.pod();
        Instant deadline = Pods.deletionDeadline(pod).orElse(null);
        if (deadline != null) {
            return new Finding.Waiting(
                    Pods.isRunning(pod),
                    Cause.NodeLost,
                    "its pod is being deleted and has not stopped",
                    LOST_AFTER,
                    deadline,
                    "the node " + pod.getSpec().getNodeName() + " counts as lost, and may still be running it");
        } else if (!Pods.isRunning(pod)) {
            return Waits.of(seen, pod);
        }
        return ExecutorHealth.waiting(seen).orElse(new Finding.Going());
    }

    private static Outcome withoutExit(PodSnapshot seen) {
        PodStatus status = Pods.status(seen.pod());
        if (seen.gone()) {
            return vanished();
        }
        return status.getInitContainerStatuses().stream()
                .filter(init -> init.getState() != null
                        && init.getState().getTerminated() != null
                        && init.getState().getTerminated().getExitCode() != 0)
                .findFirst()
                .map(init -> Outcome.failed(
                        Cause.Misconfigured,
                        "the init container '" + init.getName() + "' exited with code "
                                + init.getState().getTerminated().getExitCode()))
                .orElseGet(() -> Outcome.failed(
                        Cause.NodeLost, "its node lost track of the container, so its result is unknown"));
    }

    /** For a pod that was made and is no longer there. */
    public static Outcome vanished() {
        return Outcome.failed(
                Cause.PodDeleted, "its pod was deleted before Stoker saw it end, so its result is unknown");
    }

    private static Finding exited(PodSnapshot seen, ContainerStateTerminated end) {
        AttemptSpec spec = seen.spec();
        int code = end.getExitCode();
        // With cgroup v1 the kernel kills one process, and a shell may still exit 0 on half the data.
        if ("OOMKilled".equals(end.getReason())) {
            return new Finding.Failed(outOfMemory(spec, seen.pod(), spec.role()).withExitCode(code), seen.pod());
        } else if ("StartError".equals(end.getReason()) || "ContainerCannotRun".equals(end.getReason())) {
            String why = Pods.text(end.getMessage())
                    .replaceFirst("(?s)^failed to create containerd task: .*start container process: ", "");
            return new Finding.Failed(
                    Outcome.failed(
                            Cause.Misconfigured,
                            "its container could not start: " + why + "; check the command and the image"),
                    seen.pod());
        } else if (code == 0) {
            return new Finding.Exited(requireNonNullElse(end.getMessage(), ""));
        }
        return ExecutorHealth.blame(seen, code)
                .orElseGet(() ->
                        new Finding.Failed(ExitCodes.failure(spec, code, Pods.text(end.getMessage())), seen.pod()));
    }

    static Outcome outOfMemory(AttemptSpec spec, Pod pod, Role role) {
        Optional<Quantity> limit = pod.getSpec().getContainers().stream()
                .filter(container -> Containers.NAME.equals(container.getName()) && container.getResources() != null)
                .flatMap(container ->
                        Stream.ofNullable(container.getResources().getLimits().get("memory")))
                .findFirst();
        String when = limit.map(amount -> "at its " + amount + " limit").orElse("when its node ran out of memory");
        String advice = ExitCodes.memoryAdvice(spec, role);
        if (role == Role.STEP && limit.isPresent()) {
            if (patchesMemory(spec)) {
                advice = "its pod patch sets that, so raise it there";
            } else if (spec.containerMemory() == null) {
                when += ", a default of the namespace such as a LimitRange's";
            }
        }
        String who = role == Role.STEP ? "" : role == Role.DRIVER ? "the driver was " : "an executor was ";
        return Outcome.failed(Cause.OutOfMemory, who + "killed " + when + "; " + advice)
                .withStarved(role);
    }

    /** Whether the step's patch sets its container's memory limit, which then stands whatever the step asks for. */
    private static boolean patchesMemory(AttemptSpec spec) {
        PodPatch patch = spec.task().pod();
        JsonNode fields = Json.mapper().valueToTree(patch == null ? Map.of() : patch.spec());
        return Streams.stream(fields.path("containers"))
                .anyMatch(container -> container.path("name").asText().equals(Containers.NAME)
                        && container.at("/resources/limits").hasNonNull("memory"));
    }
}
