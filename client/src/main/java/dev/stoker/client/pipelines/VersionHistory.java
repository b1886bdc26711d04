package dev.stoker.client.pipelines;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.Refused;
import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.DeployHistory;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.calendar.Versions;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.executions.ScheduleChanges;
import dev.stoker.activities.executions.StoredSchedule;
import dev.stoker.client.api.ConflictException;
import dev.stoker.client.api.InvalidRequestException;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.connection.Backend;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.workflows.api.RunOptions;
import io.temporal.client.WorkflowClient;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One pipeline's deploys: those in the store, and then those that Temporal holds until a worker has recorded them. */
final class VersionHistory {
    /** {@code copy} is null if the store has it. */
    private record Entry(
            Deployment.Release release,
            String taskQueue,
            @Nullable StoredSchedule copy) {}

    private final String name;
    private final Backend backend;
    private final CalendarStore calendar;
    private final @Nullable StoredSchedule current;
    private final List<Entry> newestFirst = new ArrayList<>();

    /** Throws {@link NotFoundException} if it was never deployed. */
    VersionHistory(String name, Backend backend, WorkflowClient client) {
        PipelineSchedules schedules = new PipelineSchedules(client);
        this.name = name;
        this.backend = backend;
        this.calendar = backend.calendar();
        this.current = schedules.find(name).orElse(null);
        // Temporal is asked first, so that a change which a worker records meanwhile is found in one place or the
        // other.
        List<ScheduleChanges.Change> pending = new ScheduleChanges(new Executions(client))
                .pending(name, current == null ? backend.taskQueue() : current.taskQueue());
        for (Deployment change :
                calendar.deployments().history(name).map(DeployHistory::changes).orElse(List.of())) {
            add(new Entry(change.release(), change.settings().taskQueue(), null));
        }
        pending.stream()
                .map(ScheduleChanges.Change::schedule)
                .filter(Objects::nonNull)
                .filter(copy -> newestFirst.isEmpty()
                        || copy.writtenAt().isAfter(newestFirst.get(0).release().deployedAt()))
                .forEachOrdered(this::add);
        if (current != null) {
            add(current);
        }
        if (newestFirst.isEmpty()) {
            throw schedules.notDeployed(name);
        }
    }

    private void add(StoredSchedule copy) {
        if (DeployedSet.content(copy).isPresent()) {
            add(new Entry(copy.deploy(), copy.taskQueue(), copy));
        }
    }

    private void add(Entry entry) {
        if (newestFirst.isEmpty() || !newestFirst.get(0).release().isLike(entry.release())) {
            newestFirst.add(0, entry);
        }
    }

    List<PipelineVersion> list() {
        List<PipelineVersion> versions = new ArrayList<>();
        for (Entry entry : newestFirst) {
            Deployment.Release release = entry.release();
            RunOptions options = content(entry).options();
            versions.add(new PipelineVersion(
                    release.version(),
                    release.deployedAt(),
                    release.by(),
                    release.commit(),
                    options.params(),
                    options.profile(),
                    requireNonNullElse(options.on(), RunOptions.KUBERNETES),
                    options.namespace(),
                    versions.isEmpty() && isDeployed(entry),
                    entry.copy() == null));
        }
        return versions;
    }

    /** The queue that the pipeline has, or last had. */
    String taskQueue() {
        return current != null ? current.taskQueue() : newestFirst.get(0).taskQueue();
    }

    /** A version by the start of its hash. With none, it is the newest that is not deployed now. */
    Candidate candidate(@Nullable String version) {
        Entry entry = version == null ? previous() : named(version);
        Versions.Content content = content(entry);
        RunOptions options = content.options();
        Loaded loaded = new DeployedDefinition(content.text(), options)
                .load(options.profile(), requireNonNullElse(options.on(), RunOptions.KUBERNETES));
        Candidate checked = Candidate.of(loaded, options.params(), options.namespace(), backend);
        return new Candidate(loaded, checked.input(), entry.release().commit());
    }

    private Entry previous() {
        return newestFirst.stream()
                .filter(entry -> !isDeployed(entry))
                .findFirst()
                .orElseThrow(() ->
                        new ConflictException("the store " + calendar.store() + " has no earlier version of " + name));
    }

    private Entry named(String start) {
        List<Entry> matches = newestFirst.stream()
                .filter(entry -> !start.isEmpty() && entry.release().version().startsWith(start))
                .toList();
        if (matches.isEmpty()) {
            throw new NotFoundException(
                    name + " has no version " + Texts.quote(start) + "; " + Texts.suggest(start, hashes(newestFirst)));
        }
        if (hashes(matches).size() > 1) {
            throw new InvalidRequestException(
                    Texts.quote(start) + " starts several versions: " + String.join(", ", hashes(matches)));
        }
        return matches.get(0);
    }

    private static List<String> hashes(List<Entry> entries) {
        return entries.stream()
                .map(entry -> entry.release().version())
                .distinct()
                .toList();
    }

    private boolean isDeployed(Entry entry) {
        return current != null
                && DeployedSet.content(current).isPresent()
                && current.version().equals(entry.release().version());
    }

    private Versions.Content content(Entry entry) {
        String version = entry.release().version();
        return entry.copy() != null
                ? entry.copy().content()
                : calendar.versions()
                        .find(name, version)
                        .orElseThrow(() -> new Refused(
                                "the store " + calendar.store() + " lacks version " + version + " of " + name));
    }
}
