package dev.stoker.activities.calendar;

import dev.stoker.definitions.model.Notify;
import dev.stoker.definitions.model.Schedule;
import dev.stoker.definitions.model.Trigger;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * How a deployed pipeline stands from one moment on. A deploy, a pause, a resume and an undeploy each add one.
 *
 * @param at when this began to hold; for the first, when the pipeline was first deployed
 * @param installation that of the Temporal server which has its Schedule
 * @param removed whether this records an undeploy
 * @param pause why it is paused, as in "paused by ann", or null if it is not
 */
public record Deployment(
        String pipeline,
        Instant at,
        String installation,
        boolean removed,
        @Nullable String pause,
        Release release,
        Settings settings) {
    /**
     * One deploy.
     *
     * @param version the hash of what was deployed, under which {@link Versions} has it
     * @param commit the git commit, if the files were in a repository
     */
    public record Release(
            String version,
            Instant deployedAt,
            @Nullable String by,
            @Nullable String commit) {
        /** Some servers count a pause as an update of the Schedule, so another time alone shows no other deploy. */
        public boolean isLike(Release other) {
            return version.equals(other.version)
                    && Objects.equals(by, other.by)
                    && Objects.equals(commit, other.commit);
        }
    }

    /**
     * What the calendar needs of the version, so that it need not load that.
     *
     * @param namespace the job namespace, with the worker's default filled in; null for local steps
     */
    public record Settings(
            @Nullable Schedule schedule,
            @Nullable Trigger trigger,
            List<Notify> webhooks,
            String on,
            @Nullable String namespace,
            String taskQueue) {}

    public ZoneId zone() {
        Schedule schedule = settings.schedule();
        return schedule == null ? ZoneOffset.UTC : schedule.timeZone();
    }

    /** Where its events are. */
    public String scope() {
        return EventRecords.scopeOf(settings.namespace());
    }
}
