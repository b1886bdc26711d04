package dev.stoker.runners.kubernetes.pods;

import static dev.stoker.runners.kubernetes.pods.DiskLimits.RESOURCE;

import dev.stoker.definitions.model.Volume;
import dev.stoker.definitions.run.Artifact;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.value.Size;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.ResourceRequirements;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Adds a pod's scratch space, sized emptyDirs, inputs and large files to the ephemeral storage that it would get by default. Where
 * there is no default, a limit could only get the pod evicted, so it gets none.
 *
 * @param requested whether to raise the request too, for a cluster that gives a pod no more than it requests
 * @param largeFiles the bytes of the attempt's large files
 */
public record DiskRoom(DiskLimits limits, boolean requested, long largeFiles) {
    public static final DiskRoom NONE = new DiskRoom(DiskLimits.NONE, false, 0);

    private static final long AUTOPILOT_DEFAULT = 1L << 30;

    /** Whether any pod of the attempt is known to need room. */
    public static boolean isNeeded(AttemptSpec spec) {
        return spec.task().resources().ephemeralStorage() == null
                && (volumes(spec, Role.EXECUTOR) + volumes(spec, spec.role()) > 0
                        || spec.files().values().stream().anyMatch(AttemptSpec.ShippedFile::large));
    }

    /** For a pod that has had its patch. A limit that the step sets is left as it is. */
    void applyTo(Pod pod, AttemptSpec spec, Role role) {
        // Spark copies each file that it hands out or fetches.
        long needed = volumes(spec, role) + (role == Role.STEP ? 1 : 2) * largeFiles;
        if (needed > 0 && (requested || limits.limit().isPresent())) {
            pod.getSpec().getContainers().stream()
                    .filter(container -> container.getName().equals(Containers.NAME))
                    .map(Container::getResources)
                    .filter(resources ->
                            resources != null && !resources.getLimits().containsKey(RESOURCE))
                    .forEach(resources -> raise(resources, needed, namedLimits(pod)));
        }
    }

    /** The limits of sidecars, which count towards the policy's maximum. */
    private static long namedLimits(Pod pod) {
        return Stream.concat(pod.getSpec().getContainers().stream(), pod.getSpec().getInitContainers().stream())
                .flatMap(container -> Stream.ofNullable(container.getResources()))
                .flatMap(resources -> Stream.ofNullable(resources.getLimits().get(RESOURCE)))
                .mapToLong(amount -> DiskLimits.bytes(amount.getNumericalAmount()))
                .sum();
    }

    private void raise(ResourceRequirements resources, long needed, long others) {
        Optional<Long> own = Optional.ofNullable(resources.getRequests().get(RESOURCE))
                .map(amount -> DiskLimits.bytes(amount.getNumericalAmount()));
        long usual = Math.max(limits.limit().orElse(AUTOPILOT_DEFAULT), own.orElse(0L));
        // With no request of its own, a container would request its whole limit, which its node may not have.
        long request = own.or(limits::request).orElse(usual);
        long ceiling = requested ? limits.max().orElse(Long.MAX_VALUE) : limits.ceiling(request);
        long limit = Math.min(usual + needed, ceiling - others);
        if (limit > usual) {
            resources.getLimits().put(RESOURCE, new Quantity(String.valueOf(limit)));
            resources.getRequests().put(RESOURCE, new Quantity(String.valueOf(requested ? limit : request)));
        }
    }

    private static long volumes(AttemptSpec spec, Role role) {
        Size scratch = role == Role.EXECUTOR && spec.role() == Role.DRIVER
                ? spec.task().requireSpark().executors().scratch()
                : null;
        Stream<Size> declared =
                spec.task().volumes().stream().map(Volume::emptyDir).flatMap(Stream::ofNullable);
        long inputs = role == Role.EXECUTOR
                ? 0
                : spec.inputs().artifacts().values().stream()
                        .mapToLong(Artifact::size)
                        .sum();
        return inputs
                + Stream.concat(declared, Stream.ofNullable(scratch))
                        .mapToLong(Size::bytes)
                        .sum();
    }
}
