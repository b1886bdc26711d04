package dev.stoker.activities.usage;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.definitions.run.Role;
import dev.stoker.workflows.state.AttemptRef;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What one pod, or one local process tree, asked for and used. Whatever was not asked or not measured is null.
 *
 * @param source step, driver or executor-N
 * @param queuedAt when Stoker began the attempt; for an executor, when its pod was made
 * @param spark for a driver, what its application's event log says
 * @param machines by type, the machines that a service billed for all that time
 */
public record PodUsage(
        AttemptRef attempt,
        String source,
        Instant queuedAt,
        @Nullable Instant startedAt,
        Instant endedAt,
        @Nullable Double requestedCpu,
        @Nullable Long requestedMemoryBytes,
        int gpus,
        @Nullable Double cpuSeconds,
        @Nullable Long peakMemoryBytes,
        boolean outOfMemory,
        @Nullable SparkUsage spark,
        @JsonInclude(JsonInclude.Include.NON_EMPTY) Map<String, Integer> machines) {

    /** For a job or a cluster on a service, which reports only the machines that it billed. */
    public static PodUsage ofMachines(AttemptRef attempt, Instant start, Instant end, Map<String, Integer> machines) {
        return new PodUsage(
                attempt,
                Role.DRIVER.label(),
                /* queuedAt= */ start,
                /* startedAt= */ start,
                end,
                /* requestedCpu= */ null,
                /* requestedMemoryBytes= */ null,
                /* gpus= */ 0,
                /* cpuSeconds= */ null,
                /* peakMemoryBytes= */ null,
                /* outOfMemory= */ false,
                /* spark= */ null,
                machines);
    }

    public Role role() {
        if (source.startsWith(Role.EXECUTOR.label())) {
            return Role.EXECUTOR;
        }
        return source.equals(Role.DRIVER.label()) ? Role.DRIVER : Role.STEP;
    }

    public double queuedSeconds() {
        return seconds(queuedAt, requireNonNullElse(startedAt, endedAt));
    }

    public double runningSeconds() {
        return startedAt == null ? 0 : seconds(startedAt, endedAt);
    }

    private static double seconds(Instant from, Instant to) {
        return Math.max(0, Duration.between(from, to).toMillis()) / 1000.0;
    }
}
