package dev.stoker.activities.days;

import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.CalendarTime;
import dev.stoker.activities.calendar.CalendarView;
import dev.stoker.activities.calendar.DeployHistory;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.definitions.model.Notify;
import dev.stoker.definitions.model.Schedule;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.value.Durations;
import dev.stoker.workflows.LateWorkflow;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.Slot;
import io.temporal.api.enums.v1.WorkflowIdReusePolicy;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowExecutionAlreadyStarted;
import io.temporal.client.WorkflowOptions;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.Collections;
import java.util.List;
import java.util.Set;

/** Finds the scheduled times that had no success by their {@code due}, and has the pipeline's webhooks told once. */
public record LateTimes(WorkflowClient client, CalendarStore calendar) {
    public void run(Deployment deployment, Instant since, Instant now) {
        Schedule schedule = deployment.settings().schedule();
        Duration due = schedule == null ? null : schedule.due();
        if (due == null
                || deployment.settings().webhooks().stream().noneMatch(webhook -> webhook.subscribesTo(Notify.LATE))) {
            return;
        }
        CalendarView view = calendar.view(now);
        List<Slot> late = late(view, deployment, due, since, now);
        if (!late.isEmpty()) {
            // After an outage one notice stands for all, so that a frequent schedule does not flood a channel.
            tell(view, deployment, due, late);
            late.forEach(slot -> calendar.late().add(slot.pipeline(), slot.runId()));
        }
    }

    private List<Slot> late(CalendarView view, Deployment deployment, Duration due, Instant since, Instant now) {
        DeployHistory history = view.history(deployment.pipeline()).orElseThrow();
        Instant dueSince = history.since(change -> change.settings().schedule() != null
                        && change.settings().schedule().due() != null)
                .orElse(now);
        Instant first = Collections.max(List.of(since, dueSince)).minus(due);
        Instant last = now.minus(due);
        ZoneId zone = deployment.zone();
        if (first.isAfter(last)) {
            return List.of();
        }
        return LocalDate.ofInstant(first, zone)
                .datesUntil(LocalDate.ofInstant(last, zone).plusDays(1))
                .filter(date -> !date.isBefore(history.firstDay()))
                .flatMap(date -> history.times(date, Set.of()).stream())
                .filter(time -> time.isAfter(first) && !time.isAfter(last))
                .map(time -> Slot.of(deployment.pipeline(), time, zone))
                .filter(slot -> !view.succeededBy(slot, slot.time().plus(due))
                        && !calendar.late().has(slot.pipeline(), slot.runId()))
                .toList();
    }

    private void tell(CalendarView view, Deployment deployment, Duration due, List<Slot> late) {
        Slot slot = late.get(late.size() - 1);
        CalendarTime time = view.possible(slot.pipeline(), slot.date(), slot.date()).stream()
                .filter(each -> each.slot().equals(slot))
                .findFirst()
                .orElse(new CalendarTime(slot, DayState.Missing, null, null));
        String message = slot.pipeline() + " for "
                + slot.time().atZone(deployment.zone()).toLocalDateTime() + " had no success within "
                + Durations.format(due)
                + "; it is now " + time.state() + (time.reason() == null ? "" : ": " + time.reason())
                + (late.size() == 1 ? "" : " (and " + (late.size() - 1) + " earlier times were late too)");
        WorkflowOptions options = WorkflowOptions.newBuilder()
                .setWorkflowId("stoker-late/" + slot.runId())
                .setTaskQueue(deployment.settings().taskQueue())
                .setWorkflowIdReusePolicy(WorkflowIdReusePolicy.WORKFLOW_ID_REUSE_POLICY_REJECT_DUPLICATE)
                .build();
        try {
            WorkflowClient.start(
                    client.newWorkflowStub(LateWorkflow.class, options)::tell,
                    slot.pipeline(),
                    slot.runId(),
                    phaseOf(time.state()),
                    message);
        } catch (WorkflowExecutionAlreadyStarted e) {
            // Another worker was first.
        }
    }

    private static Phase phaseOf(DayState state) {
        return switch (state) {
            case Queued, Skipped, Missing -> Phase.Pending;
            case Running -> Phase.Running;
            case Succeeded, Stale -> Phase.Succeeded;
            case Failed -> Phase.Failed;
            case Cancelled -> Phase.Cancelled;
        };
    }
}
