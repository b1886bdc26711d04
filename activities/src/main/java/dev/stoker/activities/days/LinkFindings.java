package dev.stoker.activities.days;

import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.CalendarTime;
import dev.stoker.activities.calendar.CalendarView;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.calendar.TriggerInputs;
import dev.stoker.activities.executions.Executions;
import dev.stoker.activities.store.SavedRuns;
import dev.stoker.definitions.model.Trigger;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.repair.RepairActivities.Finding;
import dev.stoker.workflows.repair.RepairActivities.Turn;
import dev.stoker.workflows.repair.RepairLink;
import dev.stoker.workflows.repair.RepairLink.State;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.Slot;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Decides what a link of a repair needs, now that the links before it have ended. */
record LinkFindings(CalendarStore calendar, RunEnds runs, Instant now) {
    /** A trigger fires before the run that completes it closes, or else at the reconciler's next look. */
    private static final Duration TRIGGER_PATIENCE = Duration.ofMinutes(3);

    Finding of(Turn turn) {
        RepairLink link = turn.link();
        String pipeline = link.slot().pipeline();

        Optional<DayEntry> before = calendar.days().latest(link.slot());
        Optional<WorkflowExecutionInfo> own = runs.find(link.slot().runId());
        WorkflowExecutionInfo run = before.map(DayEntry::run)
                .filter(id -> !id.equals(link.slot().runId())
                        && own.filter(Executions::isOpen).isEmpty())
                .map(runs::find)
                .orElse(own)
                .orElse(null);
        if (run != null && Executions.isOpen(run)) {
            return link.rerun() ? as(turn, State.Running, null) : follow(turn, "it goes on by itself");
        }
        Slot slot = run == null
                ? link.slot()
                : Executions.memo(run, Slot.MEMO, Slot.class).orElse(link.slot());
        Optional<DayEntry> entry = calendar.days().latest(slot).filter(last -> last.run() != null);
        if (!entry.equals(before.filter(last -> last.run() != null)) && slot.equals(link.slot())) {
            // It changed while Temporal was asked, so the two answers may not fit together.

            return as(turn, State.Running, link.message());
        }
        CalendarView view = calendar.view(now);
        Deployment deployment = calendar.deployments().current(pipeline).orElse(null);
        if (!link.rerun() && deployment == null) {
            return as(turn, State.Skipped, pipeline + " is not deployed");
        }
        CalendarTime shown = view.expected(pipeline, slot.date(), slot.date()).stream()
                .filter(time -> time.slot().equals(slot))
                .findFirst()
                .orElse(null);
        if (!link.rerun() && shown != null && shown.state() == DayState.Queued) {
            return follow(turn, shown.reason());
        } else if (run == null && entry.isEmpty()) {
            return withoutRun(turn, view, deployment, shown);
        }
        String failure = run != null ? runs.failure(run) : RunEnds.failure(entry);
        boolean isStale = entry.flatMap(view::staleReason).isPresent();
        Instant endedAt = entry.filter(last -> last.state().hasEnded())
                .map(DayEntry::at)
                .orElseGet(() -> run == null ? Instant.EPOCH : Executions.time(run.getCloseTime()));
        if (!link.rerun() && isStale) {
            return new Finding(link, Rerun.ofAll());
        } else if (failure == null) {
            return new Finding(link.succeeded(endedAt), null);
        } else if (link.rerun() || failedOnNewInputs(entry, endedAt, turn.readyAt())) {
            return as(turn, State.Failed, failure);
        }
        return turn.lacking() != null ? lacks(turn) : new Finding(link, new Rerun(null));
    }

    /** A wait can time out before the repair while the run's other steps go on until after it. */
    private boolean failedOnNewInputs(Optional<DayEntry> entry, Instant endedAt, Instant readyAt) {
        return endedAt.isAfter(readyAt)
                && entry.map(DayEntry::run).flatMap(new SavedRuns(calendar.store())::fetch).stream()
                        .flatMap(status -> status.steps().stream())
                        .noneMatch(step -> step.phase() == Phase.Failed
                                && step.endedAt() != null
                                && step.endedAt().isBefore(readyAt));
    }

    private Finding withoutRun(
            Turn turn, CalendarView view, @Nullable Deployment deployment, @Nullable CalendarTime shown) {
        Trigger trigger = deployment == null ? null : deployment.settings().trigger();
        if (turn.link().rerun()) {
            return as(turn, State.Failed, RunEnds.failure(Optional.empty()));
        } else if (deployment == null || trigger == null) {
            return as(
                    turn,
                    State.Skipped,
                    "it has no run" + (shown == null || shown.reason() == null ? "" : ": " + shown.reason()));
        }
        List<String> lacking = new TriggerInputs(view, calendar.events(), deployment.scope(), trigger)
                .find(TriggerInputs.keyOf(turn.link().slot()))
                .lacking();
        if (!lacking.isEmpty()) {
            return as(turn, State.Skipped, "its trigger lacks " + String.join(", ", lacking));
        } else if (deployment.pause() != null) {
            return as(turn, State.Skipped, deployment.pause());
        }
        return turn.readyAt().plus(TRIGGER_PATIENCE).isAfter(now)
                ? as(turn, State.Running, "its trigger is about to fire")
                : as(turn, State.Skipped, "its trigger has not fired; start it with stoker rerun --date");
    }

    private static Finding follow(Turn turn, @Nullable String why) {
        return turn.lacking() != null ? lacks(turn) : as(turn, State.Running, why);
    }

    private static Finding lacks(Turn turn) {
        return as(turn, State.Skipped, "it needs " + turn.lacking() + ", which was skipped");
    }

    private static Finding as(Turn turn, State state, @Nullable String why) {
        return new Finding(turn.link().as(state, why), null);
    }
}
