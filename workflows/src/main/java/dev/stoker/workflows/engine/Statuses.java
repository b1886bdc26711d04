package dev.stoker.workflows.engine;

import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.StepRecord;
import dev.stoker.workflows.state.AttemptStatus;
import dev.stoker.workflows.state.Origin;
import java.time.LocalDate;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Shows a run's state to users. */
public final class Statuses {
    private Statuses() {}

    /** Every name that a rerun can start from. */
    public static List<String> names(RunState state) {
        return new Tree(state).root.allNodes().map(node -> node.name).toList();
    }

    public static RunStatus of(RunState state) {
        return of(new Tree(state));
    }

    static RunStatus of(Tree tree) {
        RunState state = tree.state;
        StepRecord run = tree.root.record;
        List<String> warnings = new ArrayList<>(state.warnings);
        warnings.addAll(ResultWarnings.of(tree));
        Origin origin = state.setup.origin();
        RunStatus.Builder status = RunStatus.builder(state.setup.run(), run.phase())
                .cause(run.cause())
                .message(run.message())
                .startedAt(run.startedAt())
                .endedAt(state.closedAt)
                .paused(state.paused)
                .heldUntil(run.heldUntil())
                .params(state.setup.params())
                .forTime(LocalDate.ofInstant(state.setup.time(), state.setup.zone()), state.setup.time())
                .version(origin == null ? null : origin.version())
                .outputs(run.outputs())
                .warnings(List.copyOf(warnings))
                .steps(steps(tree))
                .sessions(sharedTargets(state));
        if (state.closedAt == null) {
            status.phase(Phase.Running).message(messageWhileOpen(state));
        } else if (state.cancelRequested && run.phase() != Phase.Cancelled) {
            // Temporal closes a run as cancelled however late the cancel came, and the two must agree.
            String ending = run.message() == null ? "succeeded" : "failed: " + run.message();
            status.phase(Phase.Cancelled).message("the run was cancelled after its steps had " + ending);
        }
        return status.build();
    }

    private static @Nullable String messageWhileOpen(RunState state) {
        StepRecord run = state.root();
        if (run.heldUntil() != null) {
            return "held open for a rerun until " + run.heldUntil().truncatedTo(ChronoUnit.SECONDS) + ": "
                    + run.message();
        } else if (run.hasEnded()) {
            return RunStatus.CLEANING_UP;
        } else if (state.cancelRequested && run.pipeline().stepsOutcome() != null) {
            return "cancelled, and waiting for its finally steps; stoker cancel --force does not wait";
        } else if (state.cancelRequested) {
            return "stopping: " + Engine.CANCELLED.message();
        } else if (run.stopReason() != null) {
            return "stopping: " + run.stopReason().message();
        }
        return state.paused ? "paused" : null;
    }

    /** A fan-out that has items is listed as those items. */
    private static List<StepStatus> steps(Tree tree) {
        return tree.root
                .allNodes()
                .filter(node -> node.items.isEmpty())
                .map(node -> step(tree.state, node))
                .toList();
    }

    private static List<StepStatus> sharedTargets(RunState state) {
        return state.sessions.entrySet().stream()
                .filter(entry -> !entry.getValue().attempts().list().isEmpty())
                .map(entry -> builder(entry.getKey(), entry.getValue()).build())
                .toList();
    }

    private static StepStatus step(RunState state, StepNode node) {
        StepRecord record = node.record;
        StepStatus.Builder status = builder(node.name, record)
                .needs(node.needs().stream().map(need -> need.name).toList())
                .outputs(record.outputs())
                .artifacts(record.artifacts())
                .cached(record.cached())
                .awaitsApproval(node.isApproval() && node.is(Phase.Running))
                .lastLines(record.lastLines());
        if (node.is(Phase.Pending) && state.paused) {
            status.message("the run is paused");
        } else if (record.attempts().hasOpen() && record.stopReason() != null) {
            status.message("stopping: " + record.stopReason().message());
        }
        return status.build();
    }

    /** While an attempt is open, its phase and message are shown in place of the record's. */
    private static StepStatus.Builder builder(String name, StepRecord record) {
        AttemptStatus open = record.attempts().open();
        Phase phase = open == null ? record.phase() : open.phase();
        String message = open == null ? record.message() : open.message();
        return StepStatus.builder(name, phase)
                .cause(record.cause())
                .message(message)
                .attempts(record.attempts().list())
                .startedAt(record.startedAt())
                .endedAt(record.endedAt());
    }
}
