package dev.stoker.runners.kubernetes.pods;

import dev.stoker.activities.Refused;
import dev.stoker.definitions.value.Size;
import dev.stoker.workflows.state.AttemptSpec;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Refuses a pod whose inputs alone are sure to pass its limit on ephemeral storage, for which it would be evicted. */
public final class InputRoom {
    /** The most that a tar archive adds to one file: a header, padding and its end. */
    private static final long PACKING = 2048;

    private InputRoom() {}

    /** {@code namespace} is empty if its LimitRanges are unknown. It is asked only if the inputs pass the step's limit. */
    public static void check(AttemptSpec spec, Pod pod, Supplier<Optional<DiskLimits>> namespace) {
        Size asked = spec.task().resources().ephemeralStorage();
        // A folder's archive gives no lower bound, since an empty file takes a block there and none on a disk.
        long least = spec.inputs().artifacts().values().stream()
                .filter(input -> !input.folder())
                .mapToLong(input -> Math.max(0, input.size() - PACKING))
                .sum();
        if (asked == null || least <= asked.bytes() || !keepsInputsOnDisk(pod)) {
            return;
        }
        if (namespace.get().filter(limits -> least > room(pod, limits)).isPresent()) {
            throw new Refused("its inputs take at least " + Size.shown(least)
                    + ", which is more than its resources.ephemeralStorage of " + asked + "; raise that");
        }
    }

    private static boolean keepsInputsOnDisk(Pod pod) {
        return pod.getSpec().getVolumes().stream()
                .filter(volume -> Helpers.INPUTS_VOLUME.equals(volume.getName()))
                .anyMatch(volume -> volume.getEmptyDir() != null
                        && !"Memory".equals(volume.getEmptyDir().getMedium()));
    }

    /** An emptyDir counts towards the limit of the whole pod, to which every container may add. */
    private static double room(Pod pod, DiskLimits limits) {
        return Stream.concat(pod.getSpec().getContainers().stream(), pod.getSpec().getInitContainers().stream())
                .mapToDouble(container -> limit(container).or(limits::limit).orElse(0L))
                .sum();
    }

    private static Optional<Long> limit(Container container) {
        return Optional.ofNullable(container.getResources())
                .map(resources -> resources.getLimits().get(DiskLimits.RESOURCE))
                .map(amount -> DiskLimits.bytes(amount.getNumericalAmount()));
    }
}
