package dev.stoker.workflows.engine;

import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.StepRecord;
import dev.stoker.workflows.state.AttemptStatus;
import dev.stoker.workflows.state.RunRef;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Shows a run's state to users. */
public final class Statuses {
    private Statuses() {}

    /** Every name that a rerun can start from. */
    public static List<String> names(RunState state) {
        return new Tree(state).root.all().map(node -> node.name).toList();
    }

    public static RunStatus of(RunState state) {
        return of(new Tree(state));
    }

    static RunStatus of(Tree tree) {
        RunState state = tree.state;
        RunRef run = state.setup.run();
        StepRecord own = tree.root.record;
        boolean closed = state.closedAt != null;
        // Temporal closes a run as cancelled however late the cancel came, and the two must agree.
        boolean late = state.cancelRequested && own.phase != Phase.Cancelled;
        return new RunStatus(
                run.id(),
                run.pipeline(),
                !closed ? Phase.Running : late ? Phase.Cancelled : own.phase,
                own.cause,
                !closed
                        ? doing(state, own)
                        : late
                                ? "the run was cancelled after its steps had "
                                        + (own.message == null ? "succeeded" : "failed: " + own.message)
                                : own.message,
                run.on(),
                run.namespace(),
                run.key(),
                own.startedAt,
                state.closedAt,
                state.paused,
                own.phase.ended() ? own.due : null,
                null,
                null,
                state.setup.params(),
                own.outputs,
                Stream.concat(state.warnings.stream(), ResultWarnings.of(tree).stream())
                        .toList(),
                tree.root
                        .all()
                        .filter(node -> node.items.isEmpty())
                        .map(node -> step(state, node))
                        .toList(),
                state.sessions.entrySet().stream()
                        .filter(each -> !each.getValue().attempts.isEmpty())
                        .map(each -> session(each.getKey(), each.getValue()))
                        .toList());
    }

    private static StepStatus session(String name, StepRecord record) {
        AttemptStatus open = record.openAttempt();
        return new StepStatus(
                name,
                open == null ? record.phase : open.phase(),
                record.cause,
                open == null ? record.message : open.message(),
                List.of(),
                Map.of(),
                record.attempts,
                record.startedAt,
                record.endedAt,
                false,
                false,
                List.of(),
                null);
    }

    private static @Nullable String doing(RunState state, StepRecord own) {
        if (own.phase.ended()) {
            return own.due == null
                    ? RunStatus.CLEANING_UP
                    : "held open for a rerun until " + own.due.truncatedTo(ChronoUnit.SECONDS) + ": " + own.message;
        } else if (state.cancelRequested && own.result != null) {
            return "cancelled, and waiting for its finally steps; stoker cancel --force does not wait";
        } else if (state.cancelRequested) {
            return "stopping: " + Engine.CANCELLED.message();
        } else if (own.stop != null) {
            return "stopping: " + own.stop.message();
        }
        return state.paused ? "paused" : null;
    }

    private static StepStatus step(RunState state, StepNode node) {
        StepRecord record = node.record;
        AttemptStatus open = record.openAttempt();
        String message = open == null
                ? record.message
                : record.stop == null ? open.message() : "stopping: " + record.stop.message();
        if (node.is(Phase.Pending) && state.paused) {
            message = "the run is paused";
        }
        String prefix = node.scope.owner == null ? "" : node.scope.name() + "/";
        return new StepStatus(
                node.name,
                open == null ? record.phase : open.phase(),
                record.cause,
                message,
                node.scope.graph.needs(node.local).stream()
                        .map(need -> prefix + need)
                        .toList(),
                record.outputs,
                record.attempts,
                record.startedAt,
                record.endedAt,
                record.cached,
                node.isApproval() && node.is(Phase.Running),
                record.lastLines,
                null);
    }
}
