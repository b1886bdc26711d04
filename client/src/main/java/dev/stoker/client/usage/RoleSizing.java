package dev.stoker.client.usage;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.usage.PodUsage;
import dev.stoker.activities.usage.SparkUsage;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.run.SparkSizing;
import dev.stoker.definitions.value.Cpu;
import dev.stoker.definitions.value.Size;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Works out the {@link Advice} for one role of one step. */
final class RoleSizing {
    private static final int MIN_RUNS = 3;

    /** The margin above a peak, since peaks are only sampled and data grows. */
    private static final double HEADROOM = 1.3;

    private static final double GROWTH_AFTER_OOM = 1.5;
    private static final long MEBIBYTE = 1 << 20;
    private static final long MIN_OVERHEAD = 384 * MEBIBYTE;

    private final String step;
    private final Role role;
    private final List<SparkUsage> applications;
    private final List<PodUsage> measured;
    private final PodUsage latest;
    private final long peak;

    /** The highest request at which a pod ran out of memory, or 0. */
    private final long oomAt;

    RoleSizing(String step, Role role, List<PodUsage> pods, List<SparkUsage> applications) {
        this.step = step;
        this.role = role;
        this.applications = applications;
        this.measured =
                pods.stream().filter(pod -> pod.peakMemoryBytes() != null).toList();
        this.latest = Collections.max(pods, Comparator.comparing(PodUsage::queuedAt));
        this.peak = maxOrZero(measured.stream().map(PodUsage::peakMemoryBytes));
        this.oomAt = maxOrZero(pods.stream().filter(PodUsage::outOfMemory).map(PodUsage::requestedMemoryBytes));
    }

    Advice advice() {
        long runs = UsageRow.countRuns(measured);
        if (runs < MIN_RUNS) {
            String count = runs + (runs == 1 ? " run" : " runs");
            return new Advice(
                    step, role, "too little data: measured in " + count + ", and advice needs " + MIN_RUNS, Map.of());
        }
        Map<String, Long> sizes = memorySizes();
        if (sizes.isEmpty()) {
            return new Advice(
                    step, role, evidence(runs) + "; too little data: no whole event log has its heap", Map.of());
        }
        Map<String, String> fields = new LinkedHashMap<>();
        String memory = adviseMemory(sizes, fields);
        String cpu = adviseCpu(fields);
        return new Advice(step, role, evidence(runs) + ": " + memory + cpu, fields);
    }

    private String evidence(long runs) {
        Long requested = latest.requestedMemoryBytes();
        String asked = requested == null ? "no limit" : "asked " + Size.shown(requested);
        String ranOut = oomAt == 0 ? "" : ", ran out at " + Size.shown(oomAt);
        return asked + ", peaked at " + Size.shown(peak) + " over " + runs + " runs" + ranOut;
    }

    /** Bytes by field. It is empty for a Spark role whose heap is not known. */
    private Map<String, Long> memorySizes() {
        long needed = (long) Math.max((double) peak * HEADROOM, (double) oomAt * GROWTH_AFTER_OOM);
        if (role == Role.STEP) {
            return Map.of("memory", roundedUp(needed));
        }
        long heapPeak = maxOrZero(applications.stream()
                .map(role == Role.DRIVER ? SparkUsage::driverPeakHeapBytes : SparkUsage::executorPeakHeapBytes));
        if (heapPeak == 0) {
            return Map.of();
        }
        // Either the heap or the memory outside it may have run out, so both grow by the same factor.
        double growth = Math.max(HEADROOM, (double) needed / (double) Math.max(peak, heapPeak));
        long heap = (long) ((double) heapPeak * growth);
        long overhead = (long) ((double) (peak - heapPeak) * growth);
        Map<String, Long> sizes = new LinkedHashMap<>();
        sizes.put("memory", roundedUp(Math.max(SparkSizing.LEAST_HEAP.bytes(), heap)));
        sizes.put("memoryOverhead", roundedUp(Math.max(MIN_OVERHEAD, overhead)));
        return sizes;
    }

    /** Adds the sizes to {@code fields} if the change is worth making, and returns the verdict. */
    private String adviseMemory(Map<String, Long> sizes, Map<String, String> fields) {
        long advised = sizes.values().stream().mapToLong(Long::longValue).sum();
        long asked = requireNonNullElse(latest.requestedMemoryBytes(), 0L);
        boolean spills =
                role == Role.EXECUTOR && applications.stream().anyMatch(application -> application.spilledBytes() > 0);
        boolean savesLittle = asked - advised < Math.max(asked / 10, 128 * MEBIBYTE);
        boolean hasRoom = asked > 0 && oomAt < asked && peak < asked * 9 / 10;
        boolean keep = advised <= asked ? spills || savesLittle : hasRoom;
        if (keep) {
            return spills ? "keep it, since tasks spill to disk" : "keep it";
        }
        sizes.forEach((field, bytes) -> fields.put(field, new Size(bytes).toString()));
        return "use " + new Size(advised)
                + (advised < asked ? " and save " + 100 * (asked - advised) / asked + "%" : "");
    }

    /**
     * Advises less CPU if that at least halves the request. A pod may burst above its request, so the busiest pod's
     * average is enough.
     */
    private String adviseCpu(Map<String, String> fields) {
        OptionalDouble busiest = measured.stream()
                .filter(pod -> pod.cpuSeconds() != null && pod.runningSeconds() > 0)
                .mapToDouble(pod -> requireNonNull(pod.cpuSeconds()) / pod.runningSeconds())
                .max();
        Double requested = latest.requestedCpu();
        if (busiest.isEmpty() || requested == null) {
            return "";
        }
        long tenths = Math.max(1, (long) Math.ceil(busiest.getAsDouble() * HEADROOM * 10));
        Cpu advised = new Cpu(tenths * 100);
        if ((double) advised.millis() * 2 > requested * 1000) {
            return "";
        }
        fields.put("cpu", advised.toString());
        Cpu asked = new Cpu(Math.round(requested * 1000));
        return String.format(
                Locale.ROOT, "; asked %s CPU, averaged at most %.2f: use %s", asked, busiest.getAsDouble(), advised);
    }

    private static long maxOrZero(Stream<@Nullable Long> amounts) {
        return amounts.filter(Objects::nonNull).mapToLong(Long::longValue).max().orElse(0);
    }

    private static long roundedUp(long bytes) {
        long unit = (bytes > 1024 * MEBIBYTE ? 256 : 64) * MEBIBYTE;
        return Math.max(1, (bytes + unit - 1) / unit) * unit;
    }
}
