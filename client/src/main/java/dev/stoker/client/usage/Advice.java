package dev.stoker.client.usage;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.usage.PodUsage;
import dev.stoker.activities.usage.SparkUsage;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.run.SparkSizing;
import dev.stoker.definitions.value.Cpu;
import dev.stoker.definitions.value.Size;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A size for one role of one step.
 *
 * @param fields what to set, below the step; none if nothing should change or too little is known
 */
public record Advice(String step, Role role, String reason, Map<String, String> fields) {
    private static final int LEAST_RUNS = 3;
    /** Peaks are sampled, and data grows. */
    private static final double HEADROOM = 1.3;

    private static final double AFTER_A_KILL = 1.5;
    private static final long MEBIBYTE = 1 << 20;

    /** From a pipeline's pods. A fan-out's items count as one step. */
    public static List<Advice> of(List<PodUsage> pods) {
        Map<String, List<PodUsage>> steps = pods.stream()
                .collect(Collectors.groupingBy(
                        pod -> pod.attempt().step().replaceAll("\\[\\d+]", ""),
                        LinkedHashMap::new,
                        Collectors.toList()));
        List<Advice> advice = new ArrayList<>();
        steps.forEach((step, all) -> {
            // A laptop's Spark is one JVM for every role, and any laptop's figures count only where there are no
            // others.
            boolean onCluster = all.stream().anyMatch(pod -> pod.attempt().run().namespace() != null);
            List<PodUsage> usable = all.stream()
                    .filter(pod -> onCluster ? pod.attempt().run().namespace() != null : pod.role() == Role.STEP)
                    .toList();
            // A log that stops early may lack the highest heap, or a spill. One that ran out ended at its peak.
            List<SparkUsage> applications = usable.stream()
                    .filter(pod -> pod.outOfMemory()
                            || (pod.spark() != null && pod.spark().complete()))
                    .map(PodUsage::spark)
                    .filter(Objects::nonNull)
                    .toList();
            usable.stream()
                    .filter(pod -> pod.startedAt() != null)
                    .collect(Collectors.groupingBy(PodUsage::role, TreeMap::new, Collectors.toList()))
                    .forEach((role, ofRole) -> advice.add(of(step, role, ofRole, applications)));
        });
        return advice;
    }

    private static Advice of(String step, Role role, List<PodUsage> pods, List<SparkUsage> applications) {
        List<PodUsage> measured =
                pods.stream().filter(pod -> pod.peakMemoryBytes() != null).toList();
        long runs = measured.stream()
                .map(pod -> pod.attempt().run().key())
                .distinct()
                .count();
        if (runs < LEAST_RUNS) {
            return new Advice(
                    step,
                    role,
                    "too little data: measured in " + runs + (runs == 1 ? " run" : " runs") + ", and advice needs "
                            + LEAST_RUNS,
                    Map.of());
        }
        PodUsage latest = Collections.max(pods, Comparator.comparing(PodUsage::queuedAt));
        long peak = most(measured.stream().map(PodUsage::peakMemoryBytes));
        long killedAt = most(pods.stream().filter(PodUsage::outOfMemory).map(PodUsage::requestedMemoryBytes));
        long needed = (long) Math.max((double) peak * HEADROOM, (double) killedAt * AFTER_A_KILL);
        String seen = (latest.requestedMemoryBytes() == null
                        ? "no limit"
                        : "asked " + Size.shown(latest.requestedMemoryBytes()))
                + ", peaked at " + Size.shown(peak) + " over " + runs + " runs"
                + (killedAt == 0 ? "" : ", ran out at " + Size.shown(killedAt));
        Map<String, String> fields = new LinkedHashMap<>();
        long advised = rounded(needed);
        long heapPeak = most(applications.stream()
                .map(role == Role.DRIVER ? SparkUsage::driverPeakHeapBytes : SparkUsage::executorPeakHeapBytes));
        if (role == Role.STEP) {
            fields.put("memory", new Size(advised).toString());
        } else if (heapPeak == 0) {
            return new Advice(step, role, seen + "; too little data: no whole event log has its heap", Map.of());
        } else {
            // What ran out may have been the heap or the rest, so both then grow alike.
            double growth = (double) needed / (double) Math.max(peak, heapPeak);
            long heap = rounded(
                    Math.max(SparkSizing.LEAST_HEAP.bytes(), (long) ((double) heapPeak * Math.max(HEADROOM, growth))));
            long overhead =
                    rounded(Math.max(384 * MEBIBYTE, (long) ((double) (peak - heapPeak) * Math.max(HEADROOM, growth))));
            fields.put("memory", new Size(heap).toString());
            fields.put("memoryOverhead", new Size(overhead).toString());
            advised = heap + overhead;
        }
        long asked = requireNonNullElse(latest.requestedMemoryBytes(), 0L);
        boolean spills =
                role == Role.EXECUTOR && applications.stream().anyMatch(application -> application.spilledBytes() > 0);
        String verdict = "use " + new Size(advised)
                + (advised < asked ? " and save " + 100 * (asked - advised) / asked + "%" : "");
        if (advised <= asked
                ? spills || asked - advised < Math.max(asked / 10, 128 * MEBIBYTE)
                : asked > 0 && killedAt < asked && peak < asked * 9 / 10) {
            fields.clear();
            verdict = spills ? "keep it, since tasks spill to disk" : "keep it";
        }
        return new Advice(step, role, seen + ": " + verdict + cpu(latest, measured, fields), fields);
    }

    /** A request is only a share of a busy node, so the busiest pod's average will do. */
    private static String cpu(PodUsage latest, List<PodUsage> measured, Map<String, String> fields) {
        OptionalDouble busiest = measured.stream()
                .filter(pod -> pod.cpuSeconds() != null && pod.runningSeconds() > 0)
                .mapToDouble(pod -> requireNonNull(pod.cpuSeconds()) / pod.runningSeconds())
                .max();
        Cpu advised = new Cpu(Math.max(1, (long) Math.ceil(busiest.orElse(0) * HEADROOM * 10)) * 100);
        if (busiest.isEmpty()
                || latest.requestedCpu() == null
                || (double) advised.millis() * 2 > latest.requestedCpu() * 1000) {
            return "";
        }
        fields.put("cpu", advised.toString());
        return String.format(
                Locale.ROOT,
                "; asked %s CPU, averaged at most %.2f: use %s",
                new Cpu(Math.round(latest.requestedCpu() * 1000)),
                busiest.getAsDouble(),
                advised);
    }

    private static long most(Stream<@Nullable Long> amounts) {
        return amounts.filter(Objects::nonNull).mapToLong(Long::longValue).max().orElse(0);
    }

    private static long rounded(long bytes) {
        long unit = (bytes > 1024 * MEBIBYTE ? 256 : 64) * MEBIBYTE;
        return Math.max(1, (bytes + unit - 1) / unit) * unit;
    }
}
