package dev.stoker.client.usage;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.activities.usage.PodUsage;
import dev.stoker.activities.usage.SparkUsage;
import dev.stoker.definitions.run.Role;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.state.AttemptRef;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The usage of one pod, or the sum of several. Null means not measured, or not asked for.
 *
 * @param peakMemoryBytes that of the pod that used most, and {@code requestedMemoryBytes} that pod's request
 * @param unmeasuredPods those that ran and are missing from {@code cpuSeconds} and the peak
 * @param unseenExecutors those that an event log names and no worker saw, which every figure lacks
 */
@JsonInclude(JsonInclude.Include.ALWAYS)
public record UsageRow(
        String name,
        int pods,
        int unmeasuredPods,
        int unseenExecutors,
        @Nullable Double queuedSeconds,
        @Nullable Double runningSeconds,
        @Nullable Double requestedCpuSeconds,
        @Nullable Double cpuSeconds,
        @Nullable Long requestedMemoryBytes,
        @Nullable Long peakMemoryBytes,
        @Nullable Double cost,
        @JsonInclude(JsonInclude.Include.NON_EMPTY) Map<String, Double> instanceHours,
        @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable SparkUsage spark,
        @JsonInclude(JsonInclude.Include.NON_EMPTY) List<UsageRow> parts) {

    /** A row for each of the run's steps, in the run's order. That of a step with no record has no figures. */
    public static List<UsageRow> ofSteps(RunStatus run, List<PodUsage> pods, @Nullable Prices prices) {
        Map<String, List<PodUsage>> byName =
                pods.stream().collect(Collectors.groupingBy(pod -> pod.attempt().step()));
        return run.parts().stream()
                .map(step -> ofStep(step.name(), byName.getOrDefault(step.name(), List.of()), prices))
                .toList();
    }

    /** Groups pods by step, in the order of their first pods. A fan-out's items count as one step. */
    static Map<String, List<PodUsage>> byStep(List<PodUsage> pods) {
        return pods.stream()
                .collect(Collectors.groupingBy(
                        pod -> pod.attempt().step().replaceAll("\\[\\d+]", ""),
                        LinkedHashMap::new,
                        Collectors.toList()));
    }

    static long countRuns(List<PodUsage> pods) {
        return pods.stream().map(pod -> pod.attempt().run().key()).distinct().count();
    }

    /** A step, with a part for each pod of each attempt. */
    public static UsageRow ofStep(String name, List<PodUsage> pods, @Nullable Prices prices) {
        return of(
                name,
                pods,
                prices,
                pods.stream()
                        .map(pod -> of(
                                "attempt " + pod.attempt().number() + " " + pod.source(),
                                List.of(pod),
                                prices,
                                List.of(),
                                0))
                        .toList());
    }

    /** Times are those of the steps' own pods, since executors run beside their driver. */
    public static UsageRow of(String name, List<PodUsage> pods, @Nullable Prices prices, List<UsageRow> parts) {
        return of(name, pods, prices, parts, unseenExecutors(pods));
    }

    private static UsageRow of(
            String name, List<PodUsage> pods, @Nullable Prices prices, List<UsageRow> parts, int unseenExecutors) {
        List<PodUsage> timed = pods.size() == 1
                ? pods
                : pods.stream().filter(pod -> pod.role() != Role.EXECUTOR).toList();
        Optional<PodUsage> largest = pods.stream()
                .max(Comparator.comparing((PodUsage pod) -> requireNonNullElse(pod.peakMemoryBytes(), 0L))
                        .thenComparing(pod -> requireNonNullElse(pod.requestedMemoryBytes(), 0L)));
        return new UsageRow(
                name,
                pods.size(),
                (int) pods.stream()
                        .filter(pod -> pod.startedAt() != null && pod.peakMemoryBytes() == null)
                        .count(),
                unseenExecutors,
                sum(timed, PodUsage::queuedSeconds),
                sum(timed, PodUsage::runningSeconds),
                sum(pods, pod -> pod.requestedCpu() == null ? null : pod.requestedCpu() * pod.runningSeconds()),
                sum(pods, PodUsage::cpuSeconds),
                largest.map(PodUsage::requestedMemoryBytes).orElse(null),
                largest.map(PodUsage::peakMemoryBytes).orElse(null),
                prices == null ? null : sum(pods, prices::cost),
                instanceHours(pods),
                pods.size() == 1 && parts.isEmpty() ? pods.get(0).spark() : null,
                parts);
    }

    /** A driver deletes its executors as it ends, so one that came and went with no worker up leaves no record. */
    private static int unseenExecutors(List<PodUsage> pods) {
        Map<AttemptRef, Integer> lacking = new HashMap<>();
        for (PodUsage pod : pods) {
            SparkUsage spark = pod.spark();
            if (pod.role() == Role.EXECUTOR) {
                lacking.merge(pod.attempt(), -1, Integer::sum);
            } else if (spark != null && pod.requestedCpu() != null && spark.executorPeakHeapBytes() != null) {
                // Only a pod has a request, and a Spark that runs tasks in its driver has no executor's heap.
                lacking.merge(pod.attempt(), spark.executors(), Integer::sum);
            }
        }
        return lacking.values().stream().mapToInt(count -> Math.max(0, count)).sum();
    }

    private static Map<String, Double> instanceHours(List<PodUsage> pods) {
        Map<String, Double> hours = new TreeMap<>();
        pods.forEach(pod -> pod.machines()
                .forEach((type, count) -> hours.merge(type, count * pod.runningSeconds() / 3600, Double::sum)));
        return hours;
    }

    private static @Nullable Double sum(List<PodUsage> pods, Function<PodUsage, @Nullable Double> amount) {
        return pods.stream()
                .map(amount)
                .filter(Objects::nonNull)
                .reduce(Double::sum)
                .map(sum -> Math.round(sum * 1e9) / 1e9)
                .orElse(null);
    }
}
