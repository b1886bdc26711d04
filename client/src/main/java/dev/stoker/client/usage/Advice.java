package dev.stoker.client.usage;

import dev.stoker.activities.usage.PodUsage;
import dev.stoker.activities.usage.SparkUsage;
import dev.stoker.definitions.run.Role;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * A size for one role of one step.
 *
 * @param fields what to set, below the step; none if nothing should change or too little is known
 */
public record Advice(String step, Role role, String reason, Map<String, String> fields) {
    /** From a pipeline's pods. A fan-out's items count as one step. */
    public static List<Advice> of(List<PodUsage> pods) {
        List<Advice> advice = new ArrayList<>();
        UsageRow.byStep(pods).forEach((step, ofStep) -> {
            List<PodUsage> usable = usable(ofStep);
            List<SparkUsage> applications = applications(usable);
            usable.stream()
                    .filter(pod -> pod.startedAt() != null)
                    .collect(Collectors.groupingBy(PodUsage::role, TreeMap::new, Collectors.toList()))
                    .forEach((role, ofRole) -> advice.add(new RoleSizing(step, role, ofRole, applications).advice()));
        });
        return advice;
    }

    /** Local figures count only if there are none from a cluster, and never for Spark, which locally is one JVM. */
    private static List<PodUsage> usable(List<PodUsage> pods) {
        List<PodUsage> onCluster = pods.stream()
                .filter(pod -> pod.attempt().run().namespace() != null)
                .toList();
        if (!onCluster.isEmpty()) {
            return onCluster;
        }
        return pods.stream().filter(pod -> pod.role() == Role.STEP).toList();
    }

    /**
     * An event log that stops early may lack the highest heap or a spill, so it is left out. That of a driver that ran out
     * of memory is kept, since it ended at its peak.
     */
    private static List<SparkUsage> applications(List<PodUsage> pods) {
        return pods.stream()
                .filter(pod ->
                        pod.outOfMemory() || (pod.spark() != null && pod.spark().complete()))
                .map(PodUsage::spark)
                .filter(Objects::nonNull)
                .toList();
    }
}
