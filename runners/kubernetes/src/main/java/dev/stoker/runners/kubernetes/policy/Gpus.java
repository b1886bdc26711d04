package dev.stoker.runners.kubernetes.policy;

import java.math.BigDecimal;
import java.util.Map;
import java.util.regex.Pattern;

/** Tells GPUs from a pod's other resources. Kubernetes does not flag them, so they are known by their names. */
final class Gpus {
    /** A device class can hold anything, so it counts as GPUs. */
    private static final Pattern NAMED = Pattern.compile("(?i)gpu|/mig-|^deviceclass\\.resource\\.kubernetes\\.io/");
    /** These vendors also name a GPU by its model or partition, as in nvidia.com/A100. */
    private static final Pattern VENDOR = Pattern.compile("(?i)(^|\\.)(nvidia|amd)\\.com/");

    private static final Pattern OTHER_DEVICE = Pattern.compile("(?i)rdma|roce|sriov|hostdev|mlnx|nic|fpga|/ib");

    private Gpus() {}

    static boolean isGpu(String resource) {
        return NAMED.matcher(resource).find()
                || (VENDOR.matcher(resource).find()
                        && !OTHER_DEVICE.matcher(resource).find());
    }

    static long count(Map<String, BigDecimal> byKind) {
        return PodRules.capped(byKind.values().stream().reduce(BigDecimal.ZERO, BigDecimal::add));
    }
}
