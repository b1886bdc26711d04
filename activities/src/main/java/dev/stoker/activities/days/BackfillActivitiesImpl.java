package dev.stoker.activities.days;

import com.google.common.collect.Comparators;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.CalendarTime;
import dev.stoker.activities.calendar.CalendarView;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.calendar.OpenBackfill;
import dev.stoker.activities.calendar.PastZones;
import dev.stoker.activities.executions.Executions;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.PatientCalls;
import dev.stoker.workflows.backfill.BackfillActivities;
import dev.stoker.workflows.backfill.BackfillOrder;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.Slot;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowNotFoundException;
import java.time.Clock;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/** Chooses a backfill's times from the calendar, and starts and watches their runs. */
public final class BackfillActivitiesImpl implements BackfillActivities {
    /** One call reads at most this many days, or passes over this many times, so that it ends well within its timeout. */
    private static final int MAX_DAYS = 31;

    private static final int MAX_LEFT_ALONE = 200;

    private final WorkflowClient client;
    private final CalendarStore calendar;
    private final DeploymentSync sync;
    private final Clock clock;
    private final RunEnds runs;

    public BackfillActivitiesImpl(WorkflowClient client, CalendarStore calendar, DeploymentSync sync, Clock clock) {
        this.client = client;
        this.calendar = calendar;
        this.sync = sync;
        this.clock = clock;
        this.runs = new RunEnds(new Executions(client));
    }

    @Override
    public boolean open(String pipeline, BackfillOrder order, Instant at) {
        return FinalFailures.call(() -> {
            if (calendar.fired().has(pipeline, marker(order))) {
                return false;
            }
            calendar.backfills().add(recordOf(pipeline, order, at));
            return true;
        });
    }

    @Override
    public void close(String pipeline, BackfillOrder order, Instant at) {
        FinalFailures.run(() -> {
            // A repeat of the request can come after the workflow has closed, and would start another.
            calendar.fired().add(pipeline, marker(order));
            calendar.backfills().remove(recordOf(pipeline, order, at));
        });
    }

    private static String marker(BackfillOrder order) {
        return "backfill " + order.id();
    }

    private static OpenBackfill recordOf(String pipeline, BackfillOrder order, Instant at) {
        return new OpenBackfill(order.id(), pipeline, at, order.first(), order.last(), order.only());
    }

    @Override
    public Chosen choose(String pipeline, BackfillOrder order, Instant at, Instant cursor, int room) {
        return FinalFailures.call(() -> {
            sync.one(pipeline);
            return choose(recordOf(pipeline, order, at), deployment(pipeline), cursor, room);
        });
    }

    private Chosen choose(OpenBackfill backfill, Deployment deployment, Instant cursor, int room) {
        ZoneId zone = deployment.zone();
        CalendarView view = calendar.view(clock.instant());
        TriggerGaps gaps = new TriggerGaps(calendar, view, deployment);
        List<Slot> slots = new ArrayList<>();
        int leftAlone = 0;
        int margin = new PastZones(view, backfill.pipeline()).margin();
        LocalDate date = LocalDate.ofInstant(cursor, zone).minusDays(margin);
        LocalDate lastDate = LocalDate.ofInstant(backfill.last(), zone).plusDays(margin);
        Instant unseen = cursor;
        for (int days = 0; days < MAX_DAYS && !date.isAfter(lastDate); days++, date = date.plusDays(1)) {
            for (CalendarTime time : view.scheduled(backfill.pipeline(), date, date)) {
                Instant when = time.slot().time();
                if (when.isBefore(cursor) || when.isAfter(backfill.last())) {
                    continue;
                }
                if (slots.size() == room || leftAlone == MAX_LEFT_ALONE) {
                    return new Chosen(slots, leftAlone, when);
                }
                unseen = when.plusMillis(1);
                if (!comesByItself(deployment, time.slot()) && !gaps.lacksInput(time.slot()) && takes(backfill, time)) {
                    slots.add(time.slot());
                } else if (wasWanted(backfill, time)) {
                    leftAlone++;
                }
            }
        }
        Instant next = Comparators.max(
                unseen, date.minusDays(margin).atStartOfDay(zone).toInstant());
        return new Chosen(slots, leftAlone, date.isAfter(lastDate) ? null : next);
    }

    /** Temporal drops a scheduled run whose id it knows already. */
    private boolean comesByItself(Deployment deployment, Slot slot) {
        return deployment.settings().schedule() != null
                && deployment.pause() == null
                && slot.time().isAfter(clock.instant());
    }

    /**
     * Temporal has the last word on what is open, since the calendar learns late of a start and of a termination.
     * The entry is read again, since a run may have ended between the two answers.
     */
    private boolean takes(OpenBackfill backfill, CalendarTime time) {
        DayState state = time.state() == DayState.Running ? DayState.Cancelled : time.state();
        return state != DayState.Queued
                && backfill.takes(time.slot().time(), state, time.ranAt())
                && Stream.of(time.slot().runId(), time.run())
                        .filter(Objects::nonNull)
                        .distinct()
                        .noneMatch(runs::isOpen)
                && (time.state() != DayState.Running
                        || calendar.days()
                                .latest(time.slot())
                                .filter(entry -> entry.state().hasEnded())
                                .map(end -> backfill.takes(time.slot().time(), end.state(), end.at()))
                                .orElse(true));
    }

    private static boolean wasWanted(OpenBackfill backfill, CalendarTime time) {
        Instant ranAt = time.ranAt();
        return backfill.only().isEmpty()
                || backfill.only().contains(time.state())
                || (ranAt != null && !ranAt.isBefore(backfill.at()));
    }

    @Override
    public void start(String pipeline, List<Slot> slots, Instant chosenAt) {
        Instant deadline = clock.instant().plus(PatientCalls.TIMEOUT.dividedBy(2));
        FinalFailures.run(() -> {
            Deployment deployment = deployment(pipeline);
            SlotStarter starter = new SlotStarter(client, calendar);
            for (Slot slot : slots) {
                WorkflowExecutionInfo last = runs.find(slot.runId()).orElse(null);
                if (last == null
                        ? hasRunSince(slot, chosenAt)
                        : !Executions.time(last.getStartTime()).isBefore(chosenAt)) {
                    continue;
                }
                if (clock.instant().isAfter(deadline)) {
                    // Temporal may soon give this call to another worker, and what was just read would then not hold.
                    throw new Unavailable("starting the runs of " + pipeline + " is slow");
                }
                var unused = last == null ? starter.startOnce(deployment, slot) : starter.startAgain(deployment, slot);
            }
        });
    }

    private boolean hasRunSince(Slot slot, Instant time) {
        return calendar.days()
                .latest(slot)
                .filter(entry -> entry.run() != null && !entry.at().isBefore(time))
                .isPresent();
    }

    @Override
    public List<Ended> ended(List<Slot> slots) {
        return FinalFailures.call(
                () -> slots.stream().flatMap(slot -> endOf(slot).stream()).toList());
    }

    private Optional<Ended> endOf(Slot slot) {
        WorkflowExecutionInfo run = runs.find(slot.runId()).orElse(null);
        if (run == null) {
            return Optional.of(new Ended(slot, RunEnds.failure(calendar.days().latest(slot))));
        }
        return Executions.isOpen(run) ? Optional.empty() : Optional.of(new Ended(slot, runs.failure(run)));
    }

    @Override
    public void cancel(List<Slot> slots) {
        for (Slot slot : slots) {
            try {
                client.newUntypedWorkflowStub(slot.runId()).cancel();
            } catch (WorkflowNotFoundException e) {
                // It has ended by itself.
            }
        }
    }

    private Deployment deployment(String pipeline) {
        return calendar.deployments()
                .current(pipeline)
                .orElseThrow(() -> new Refused(Texts.quote(pipeline) + " is not deployed"));
    }
}
