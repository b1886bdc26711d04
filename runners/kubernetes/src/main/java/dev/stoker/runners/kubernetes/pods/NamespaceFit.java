package dev.stoker.runners.kubernetes.pods;

import io.fabric8.kubernetes.api.model.Quantity;
import java.util.Optional;

/**
 * How an attempt's pods are fitted to the rules of their namespace.
 *
 * @param helperImage the image of the {@link Helpers}, if the operator has chosen one
 * @param idleCpu what a helper that only waits asks for
 */
public record NamespaceFit(PodIds ids, DiskRoom disk, Optional<String> helperImage, Quantity idleCpu) {
    /** For a namespace that has none. */
    public static final NamespaceFit PLAIN = new NamespaceFit(PodIds.SPARK, DiskRoom.NONE);

    public NamespaceFit(PodIds ids, DiskRoom disk) {
        this(ids, disk, Optional.empty(), IdleCpu.USUAL);
    }
}
