package dev.stoker.client.pipelines;

import dev.stoker.activities.executions.StoredSchedule;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A deploy that has passed every check, and has changed nothing yet. */
public final class DeployPlan {
    /** {@code before} is the Schedule that it replaces. */
    record Put(Candidate candidate, @Nullable StoredSchedule before, DeployChange change) {}

    final List<Put> puts;
    final List<DeployChange> removals;
    final String taskQueue;

    DeployPlan(List<Put> puts, List<DeployChange> removals, String taskQueue) {
        this.puts = puts;
        this.removals = removals;
        this.taskQueue = taskQueue;
    }

    /** In the order in which they are made. Undeploys come last. */
    public List<DeployChange> changes() {
        return Stream.concat(puts.stream().map(Put::change), removals.stream()).toList();
    }

    /** The lines of a unified diff of a pipeline's definition, files and parameters. There are none for an undeploy. */
    public List<String> diff(String name) {
        return puts.stream()
                .filter(put -> put.change().name().equals(name))
                .flatMap(put -> DeployDiff.of(
                        name,
                        Optional.ofNullable(put.before())
                                .flatMap(DeployedSet::content)
                                .orElse(null),
                        put.candidate().content())
                        .stream())
                .toList();
    }
}
