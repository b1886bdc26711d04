package dev.stoker.runners.kubernetes.diagnosis;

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
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.ContainerStateTerminated;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Quantity;
import java.util.Optional;

/** Words the failure of a container that the kernel killed for its memory. */
final class MemoryKills {
    private MemoryKills() {}

    static boolean wasKilled(ContainerStateTerminated end) {
        return "OOMKilled".equals(end.getReason());
    }

    static Outcome outcome(AttemptSpec spec, Pod pod, Role role) {
        Optional<Quantity> limit = memoryLimit(pod);
        String when = limit.map(amount -> "at its " + amount + " limit").orElse("when its node ran out of memory");
        String advice = ExitCodes.memoryAdvice(spec, role);
        if (role == Role.STEP && limit.isPresent()) {
            if (patchesMemory(spec)) {
                advice = "its pod patch sets that, so raise it there";
            } else if (spec.containerMemory() == null) {
                when += ", a default of the namespace such as a LimitRange's";
            }
        }
        String who =
                switch (role) {
                    case STEP -> "";
                    case DRIVER -> "the driver was ";
                    case EXECUTOR -> "an executor was ";
                };
        return Outcome.failed(Cause.OutOfMemory, who + "killed " + when + "; " + advice)
                .withOutOfMemoryRole(role);
    }

    private static Optional<Quantity> memoryLimit(Pod pod) {
        return pod.getSpec().getContainers().stream()
                .filter(container -> Containers.NAME.equals(container.getName()))
                .findFirst()
                .map(Container::getResources)
                .map(resources -> resources.getLimits().get("memory"));
    }

    /** Whether the step's patch sets its container's memory limit, which then stands whatever the step asks for. */
    private static boolean patchesMemory(AttemptSpec spec) {
        PodPatch patch = spec.task().pod();
        if (patch == null) {
            return false;
        }
        JsonNode fields = Json.mapper().valueToTree(patch.spec());
        return Streams.stream(fields.path("containers"))
                .anyMatch(container -> container.path("name").asText().equals(Containers.NAME)
                        && container.at("/resources/limits").hasNonNull("memory"));
    }
}
