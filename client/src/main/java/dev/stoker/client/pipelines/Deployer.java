package dev.stoker.client.pipelines;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.executions.StoredSchedule;
import dev.stoker.client.api.Caller;
import dev.stoker.client.api.ClientErrors;
import dev.stoker.client.api.ConflictException;
import dev.stoker.client.api.InvalidRequestException;
import dev.stoker.client.api.RefusedException;
import dev.stoker.client.api.StokerException;
import dev.stoker.client.api.UnavailableException;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.definition.RunInput;
import dev.stoker.definitions.model.Definition;
import io.temporal.client.WorkflowClient;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;

/** Carries out a plan. Temporal cannot change several Schedules at once, so a failure says how far it came. */
final class Deployer {
    private final Backend backend;
    private final Caller caller;
    private final PipelineSchedules schedules;
    private final Announcements announcements;

    Deployer(Backend backend, Caller caller, WorkflowClient client) {
        this.backend = backend;
        this.caller = caller;
        this.schedules = new PipelineSchedules(client);
        this.announcements = new Announcements(client, backend.stores()::notice);
    }

    List<DeployedPipeline> apply(DeployPlan plan, DeployListener listener) {
        // Uploads come first, so that trouble with the store changes no pipeline.
        plan.puts.forEach(put ->
                RunInput.upload(put.candidate().loaded(), backend.stores().configured()));
        List<DeployedPipeline> pipelines = new ArrayList<>();
        int done = 0;
        try {
            for (DeployPlan.Put put : plan.puts) {
                StoredSchedule stored = put.change().action() == DeployChange.Action.Unchanged
                        ? requireNonNull(put.before())
                        : write(put.candidate(), plan.taskQueue);
                done++;
                DeployedPipeline pipeline = DeployedPipeline.of(stored);
                pipelines.add(pipeline);
                listener.deployed(put.change(), pipeline);
            }
            for (DeployChange removal : plan.removals) {
                int dropped = schedules.find(removal.name()).map(this::delete).orElse(0);
                done++;
                listener.undeployed(removal, dropped);
            }
        } catch (RuntimeException e) {
            StokerException known = ClientErrors.translate(e).orElseThrow(() -> e);
            throw plan.changes().size() == 1 || done == plan.changes().size()
                    ? known
                    : halfWay(known, plan.changes(), done);
        }
        announcements.awaitRecorded();
        return pipelines;
    }

    int undeploy(String name) {
        int dropped = delete(schedules.require(name));
        announcements.awaitRecorded();
        return dropped;
    }

    DeployedPipeline setPaused(String name, boolean paused) {
        StoredSchedule before = schedules.require(name);
        boolean onlyRunsByHand = DeployedSet.definition(before)
                .map(Definition::pipeline)
                .filter(pipeline -> pipeline.schedule() == null && pipeline.trigger() == null)
                .isPresent();
        if (paused && onlyRunsByHand) {
            throw new ConflictException(name + " has no schedule or trigger to pause");
        }
        StoredSchedule stored = schedules.setPaused(name, paused);
        announcements.written(stored);
        announcements.awaitRecorded();
        return DeployedPipeline.of(stored);
    }

    private StoredSchedule write(Candidate candidate, String taskQueue) {
        Instant now = backend.clock().instant().truncatedTo(ChronoUnit.MILLIS);
        StoredSchedule stored = schedules.put(
                candidate.input(),
                taskQueue,
                new Deployment.Release(candidate.version(), now, caller.name(), candidate.commit()));
        announcements.written(stored);
        return stored;
    }

    /** Returns how many queued times that drops: those of backfills, and those in the Schedule's own buffer. */
    private int delete(StoredSchedule schedule) {
        schedules.delete(schedule.name());
        int dropped = new Backfills(backend, caller).drop(schedule.name());
        announcements.deleted(schedule);
        return dropped + (int) schedule.described().getInfo().getBufferSize();
    }

    private static StokerException halfWay(StokerException cause, List<DeployChange> changes, int done) {
        String message = "cannot " + describe(changes.get(done)) + ": " + cause.getMessage()
                + "\nDone: " + describe(changes.subList(0, done))
                + "\nNot done: " + describe(changes.subList(done + 1, changes.size()))
                + "\nThe same command does the rest.";
        return switch (cause.kind()) {
            case UNAVAILABLE -> new UnavailableException(message, cause);
            case REFUSED -> new RefusedException(message, cause);
            case INVALID -> new InvalidRequestException(message);
            case CONFLICT, NOT_FOUND -> new ConflictException(message);
        };
    }

    private static String describe(List<DeployChange> changes) {
        List<String> parts = changes.stream()
                .filter(change -> change.action() != DeployChange.Action.Unchanged)
                .map(Deployer::describe)
                .toList();
        return parts.isEmpty() ? "nothing else" : String.join(", ", parts);
    }

    private static String describe(DeployChange change) {
        return (change.action() == DeployChange.Action.Undeploy ? "undeploy " : "deploy ") + change.name();
    }
}
