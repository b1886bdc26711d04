package dev.stoker.client.usage;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.activities.usage.PodUsage;
import dev.stoker.activities.usage.SparkUsage;
import dev.stoker.definitions.run.Role;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.state.AttemptRef;
import java.util.ArrayList;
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
        List<UsageRow> parts = new ArrayList<>();
        for (PodUsage pod : pods) {
            String partName = "attempt " + pod.attempt().number() + " " + pod.source();
            parts.add(of(partName, List.of(pod), prices, List.of(), /* unseenExecutors= */ 0));
        }
        return of(name, pods, prices, parts);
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
        int unmeasuredPods = (int) pods.stream()
                .filter(pod -> pod.startedAt() != null && pod.peakMemoryBytes() == null)
                .count();
        Double queuedSeconds = sum(timed, PodUsage::queuedSeconds);
        Double runningSeconds = sum(timed, PodUsage::runningSeconds);
        Double requestedCpuSeconds =
                sum(pods, pod -> pod.requestedCpu() == null ? null : pod.requestedCpu() * pod.runningSeconds());
        Double cpuSeconds = sum(pods, PodUsage::cpuSeconds);
        Long requestedMemoryBytes = largest.map(PodUsage::requestedMemoryBytes).orElse(null);
        Long peakMemoryBytes = largest.map(PodUsage::peakMemoryBytes).orElse(null);
        Double cost = prices == null ? null : sum(pods, prices::cost);
        SparkUsage spark = pods.size() == 1 && parts.isEmpty() ? pods.get(0).spark() : null;
        return new UsageRow(
                name,
                pods.size(),
                unmeasuredPods,
                unseenExecutors,
                queuedSeconds,
                runningSeconds,
                requestedCpuSeconds,
                cpuSeconds,
                requestedMemoryBytes,
                peakMemoryBytes,
                cost,
                instanceHours(pods),
                spark,
                parts);
    }

    /** A driver deletes its executors as it ends, so one that came and went with no worker up leaves no record. */
    private static int unseenExecutors(List<PodUsage> pods) {
        Map<AttemptRef, Integer> missingByAttempt = new HashMap<>();
        for (PodUsage pod : pods) {
            SparkUsage spark = pod.spark();
            if (pod.role() == Role.EXECUTOR) {
                missingByAttempt.merge(pod.attempt(), -1, Integer::sum);
            } else if (spark != null && pod.requestedCpu() != null && spark.executorPeakHeapBytes() != null) {
                // Local Spark has no CPU request, and a Spark that runs its tasks in the driver reports no executor
                // heap.
                // Neither has executor pods that could be missing.
                missingByAttempt.merge(pod.attempt(), spark.executors(), Integer::sum);
            }
        }
        return missingByAttempt.values().stream()
                .mapToInt(count -> Math.max(0, count))
                .sum();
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
