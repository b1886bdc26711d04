package dev.stoker.activities.usage;

import org.jspecify.annotations.Nullable;

/**
 * What an application's event log says. A peak that it does not hold is null.
 *
 * @param idleShare of the time that executors' cores were there, the part in which they had no task
 * @param complete whether the log goes on to the application's end
 */
public record SparkUsage(
        long tasks,
        long failedTasks,
        double taskSeconds,
        double gcSeconds,
        long spilledBytes,
        long shuffleReadBytes,
        long shuffleWriteBytes,
        @Nullable Long driverPeakHeapBytes,
        @Nullable Long executorPeakHeapBytes,
        int executors,
        int idleExecutors,
        @Nullable Double idleShare,
        boolean complete) {}
