package dev.stoker.client.pipelines;

import dev.stoker.activities.executions.StoredSchedule;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A deployed pipeline, as it is listed. The components' names are those of {@code stoker list --deployed --json}.
 *
 * @param next its next scheduled time, or null if it has no schedule. A paused pipeline does not run at that time.
 */
public record DeployedPipeline(
        String name, boolean paused, @Nullable Instant next) {
    static DeployedPipeline of(StoredSchedule schedule) {
        return new DeployedPipeline(schedule.name(), schedule.isPaused(), schedule.next());
    }
}
