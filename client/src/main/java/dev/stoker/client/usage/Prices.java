package dev.stoker.client.usage;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.usage.PodUsage;
import dev.stoker.definitions.schema.Field;
import org.jspecify.annotations.Nullable;

/**
 * A price list, by the hour. A pod is charged for what it requested. Where it requested nothing, it is charged for what it
 * was measured to use.
 */
public record Prices(
        @Field(value = "", fallback = "USD") String currency,
        @Field("") double cpuHour,
        @Field("") double gibHour,
        @Field(value = "", fallback = "0") double gpuHour) {

    /** Null if neither its CPU nor its memory is known. */
    public @Nullable Double cost(PodUsage pod) {
        double hours = pod.runningSeconds() / 3600;
        Double cpuHours = cpuHours(pod, hours);
        Long memory = pod.requestedMemoryBytes() != null ? pod.requestedMemoryBytes() : pod.peakMemoryBytes();
        if (cpuHours == null && memory == null) {
            return null;
        }
        return requireNonNullElse(cpuHours, 0.0) * cpuHour
                + (double) requireNonNullElse(memory, 0L) / (1 << 30) * hours * gibHour
                + pod.gpus() * hours * gpuHour;
    }

    private static @Nullable Double cpuHours(PodUsage pod, double hours) {
        if (pod.requestedCpu() != null) {
            return pod.requestedCpu() * hours;
        }
        return pod.cpuSeconds() == null ? null : pod.cpuSeconds() / 3600;
    }
}
