package dev.stoker.client.pipelines;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.calendar.Versions;
import dev.stoker.activities.executions.StoredSchedule;
import dev.stoker.definitions.Position;
import dev.stoker.definitions.Problem;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.load.Crons;
import dev.stoker.definitions.model.Schedule;
import dev.stoker.workflows.api.RunOptions;
import io.temporal.client.WorkflowClient;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** Compares checked pipelines with what is deployed. It changes nothing. */
final class DeployPlanner {
    private final PipelineSchedules schedules;
    private final DeployedSet deployed;
    private final String taskQueue;
    private final Instant now;

    DeployPlanner(WorkflowClient client, String taskQueue, Instant now) {
        this.schedules = new PipelineSchedules(client);
        this.deployed = new DeployedSet(client);
        this.taskQueue = taskQueue;
        this.now = now;
    }

    DeployPlan plan(List<Candidate> candidates, boolean prune, Consumer<Problem> warnings) {
        List<DeployPlan.Put> puts = candidates.stream().map(this::put).toList();
        List<DeployChange> removals = prune ? others(candidates) : List.of();
        Set<String> removed = removals.stream().map(DeployChange::name).collect(Collectors.toSet());
        new Dependencies(candidates, deployed, removed).check().forEach(warnings);
        clockGaps(candidates).forEach(warnings);
        return new DeployPlan(puts, removals, taskQueue);
    }

    /** The calendar expects nothing of such a day, so nothing else would tell of it. */
    private List<Problem> clockGaps(List<Candidate> candidates) {
        Problems problems = new Problems();
        for (Candidate candidate : candidates) {
            Schedule schedule = candidate.input().pipeline().schedule();
            if (schedule != null) {
                Crons.nextSkippedDay(schedule.cron(), schedule.timeZone(), now)
                        .ifPresent(date -> problems.warning(
                                Position.of(candidate.file()),
                                1,
                                "it has no run on " + date + ", when the clocks in " + schedule.timeZone()
                                        + " skip its time",
                                "choose another hour, or run that day with --date"));
            }
        }
        return problems.list();
    }

    private DeployPlan.Put put(Candidate candidate) {
        StoredSchedule before = schedules.find(candidate.name()).orElse(null);
        if (before == null) {
            return new DeployPlan.Put(
                    candidate,
                    null,
                    new DeployChange(candidate.name(), DeployChange.Action.Create, candidate.version(), List.of()));
        }
        List<String> notes = new ArrayList<>();
        Optional<Versions.Content> content = DeployedSet.content(before);
        content.ifPresentOrElse(
                old -> noteMoves(old.options(), candidate.input().options(), notes),
                () -> notes.add("it replaces a schedule that cannot be read"));
        noteMove("task queue", before.taskQueue(), taskQueue, notes);
        var declared = candidate.input().pipeline().schedule();
        boolean isHeld = before.operatorsNote().isPresent();
        boolean willBePaused = isHeld || (declared != null && declared.paused());
        if (isHeld) {
            notes.add("it stays " + before.pause() + ", until stoker resume");
        } else if (willBePaused && !before.isPaused()) {
            notes.add("its definition pauses it");
        }
        // A Schedule that an earlier release wrote is written again, so that its runs name their version.
        boolean isSame = content.isPresent()
                && before.release()
                        .filter(release -> release.version().equals(candidate.version()))
                        .isPresent()
                && before.taskQueue().equals(taskQueue)
                && ScheduleWriter.hasTiming(before, candidate.input())
                && before.isPaused() == willBePaused;
        return new DeployPlan.Put(
                candidate,
                before,
                new DeployChange(
                        candidate.name(),
                        isSame ? DeployChange.Action.Unchanged : DeployChange.Action.Update,
                        candidate.version(),
                        notes));
    }

    private static void noteMoves(RunOptions old, RunOptions now, List<String> notes) {
        noteMove(
                "profile",
                requireNonNullElse(old.profile(), "(none)"),
                requireNonNullElse(now.profile(), "(none)"),
                notes);
        noteMove("runner", runner(old), runner(now), notes);
        noteMove(
                "namespace",
                requireNonNullElse(old.namespace(), "(the worker's)"),
                requireNonNullElse(now.namespace(), "(the worker's)"),
                notes);
    }

    private static void noteMove(String what, String old, String now, List<String> notes) {
        if (!old.equals(now)) {
            notes.add("its " + what + " changes from " + old + " to " + now);
        }
    }

    private static String runner(RunOptions options) {
        return requireNonNullElse(options.on(), RunOptions.KUBERNETES);
    }

    /** The deployed pipelines that run in the same place as these, and are not among them. */
    private List<DeployChange> others(List<Candidate> candidates) {
        RunOptions place = candidates.get(0).input().options();
        Set<String> kept = candidates.stream().map(Candidate::name).collect(Collectors.toSet());
        return deployed.all().stream()
                .filter(schedule ->
                        !kept.contains(schedule.name()) && schedule.taskQueue().equals(taskQueue))
                .filter(schedule -> DeployedSet.content(schedule)
                        .map(Versions.Content::options)
                        .filter(options -> runner(options).equals(runner(place))
                                && Objects.equals(options.namespace(), place.namespace()))
                        .isPresent())
                .map(schedule ->
                        new DeployChange(schedule.name(), DeployChange.Action.Undeploy, schedule.version(), List.of()))
                .toList();
    }
}
