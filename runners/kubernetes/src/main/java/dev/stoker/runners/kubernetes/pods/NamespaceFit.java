package dev.stoker.runners.kubernetes.pods;

/** How an attempt's pods are fitted to the rules of their namespace. */
public record NamespaceFit(PodIds ids, DiskRoom disk) {
    /** For a namespace that has none. */
    public static final NamespaceFit PLAIN = new NamespaceFit(PodIds.SPARK, DiskRoom.NONE);
}
