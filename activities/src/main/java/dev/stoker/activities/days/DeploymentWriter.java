package dev.stoker.activities.days;

import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Comparators;
import dev.stoker.activities.Refused;
import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.DeployHistory;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.calendar.Versions;
import dev.stoker.activities.executions.StoredSchedule;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.workflows.api.RunOptions;
import io.temporal.common.converter.DataConverterException;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Appends to one pipeline's history whatever a sight of its Schedule adds to it. It is for one thread. */
final class DeploymentWriter {
    private final CalendarStore calendar;
    private final ScheduleSync.Site site;
    private @Nullable Deployment last;

    DeploymentWriter(CalendarStore calendar, ScheduleSync.Site site, String pipeline) {
        this.calendar = calendar;
        this.site = site;
        this.last = calendar.deployments()
                .history(pipeline)
                .map(DeployHistory::last)
                .orElse(null);
    }

    Optional<Deployment> last() {
        return Optional.ofNullable(last);
    }

    /** Whether the history ends before this time. */
    boolean isBehind(Instant time) {
        return last == null || last.at().isBefore(time);
    }

    /** Whether the history has nothing as new as this copy of the Schedule. */
    boolean lacks(StoredSchedule copy, Instant copiedAt) {
        return isBehind(copiedAt)
                && (last == null || !last.release().deployedAt().isAfter(copy.writtenAt()));
    }

    void removed(Instant at) {
        Deployment before = last;
        if (before != null && !before.removed() && before.installation().equals(site.installation())) {
            add(new Deployment(
                    before.pipeline(),
                    afterLast(at),
                    before.installation(),
                    true,
                    null,
                    before.release(),
                    before.settings()));
        }
    }

    /** Throws {@link BrokenSchedule}. */
    void seen(StoredSchedule schedule, Instant seenAt) {
        Deployment before = last == null || last.removed() ? null : last;
        if (before != null && !before.installation().equals(site.installation())) {
            // Of two servers that share a store and a name, the later deploy holds. Otherwise they would take turns for
            // ever.
            if (!isBehind(schedule.writtenAt())) {
                return;
            }
            before = null;
        }
        Versions.Content content = decoded(schedule, schedule::content);
        Deployment.Release written = schedule.deploy();
        Deployment.Release release = before != null && before.release().isLike(written) ? before.release() : written;
        Deployment.Settings settings = settings(
                schedule,
                content.options(),
                before != null && before.release().version().equals(release.version()) ? before.settings() : null);
        if (calendar.versions().find(schedule.name(), release.version()).isEmpty()) {
            calendar.versions().put(schedule.name(), release.version(), content);
        }
        boolean isDeploy = before == null || !before.release().equals(release);
        if (before != null
                && !isDeploy
                && before.settings().equals(settings)
                && Objects.equals(before.pause(), schedule.pause())) {
            return;
        }
        Instant at = last == null ? schedule.createdAt() : afterLast(isDeploy ? schedule.writtenAt() : seenAt);
        add(new Deployment(schedule.name(), at, site.installation(), false, schedule.pause(), release, settings));
    }

    /** {@code known} are the recorded settings of the same version. */
    private Deployment.Settings settings(
            StoredSchedule schedule, RunOptions options, Deployment.@Nullable Settings known) {
        String on = requireNonNullElse(options.on(), RunOptions.KUBERNETES);
        String queue = schedule.taskQueue();
        String namespace = known == null ? options.namespace() : known.namespace();
        // A worker of another queue may have another default, and must not overrule one that runs the pipeline.
        if (known == null || queue.equals(site.taskQueue())) {
            try {
                namespace = site.namespaces().resolve(on, options.namespace());
            } catch (Refused e) {
                // Its runs will be refused with this reason, and the calendar must be there to show that.
            }
        }
        if (known != null) {
            return new Deployment.Settings(known.schedule(), known.trigger(), known.webhooks(), on, namespace, queue);
        }
        Pipeline pipeline = decoded(schedule, () -> schedule.input().load(options.profile(), null))
                .definition()
                .pipeline();
        return new Deployment.Settings(
                pipeline.schedule(), pipeline.trigger(), pipeline.webhooks(), on, namespace, queue);
    }

    private static <T> T decoded(StoredSchedule schedule, Supplier<T> decoding) {
        try {
            return decoding.get();
        } catch (InvalidDefinition | BadValue | Refused | DataConverterException e) {
            throw new BrokenSchedule(schedule.name(), e);
        }
    }

    private Instant afterLast(Instant time) {
        return last == null ? time : Comparators.max(time, last.at().plusMillis(1));
    }

    private void add(Deployment deployment) {
        calendar.deployments().add(deployment);
        last = deployment;
    }
}
