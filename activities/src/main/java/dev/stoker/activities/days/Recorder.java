package dev.stoker.activities.days;

import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.calendar.EventRecords;
import dev.stoker.activities.calendar.WaitNotes;
import dev.stoker.workflows.backfill.BackfillWorkflow;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.Event;
import dev.stoker.workflows.state.PipelineDay;
import dev.stoker.workflows.state.Slot;
import java.time.Clock;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Puts days and events in the store, and then tells whatever waits for them. Recording the same twice changes nothing. */
public record Recorder(CalendarStore calendar, Waker waker, Triggers triggers, Clock clock) {
    private static final Logger LOG = LoggerFactory.getLogger(Recorder.class);

    public void day(DayEntry entry) {
        Slot slot = entry.slot();
        PipelineDay day = new PipelineDay(slot.pipeline(), slot.date());
        calendar.days().add(entry);
        if (entry.state() == DayState.Succeeded) {
            successOf(day).ifPresent(this::announce);
        }
        waker.changed(WaitNotes.subject(day));
        if (entry.state().hasEnded()
                && !calendar.backfills().of(slot.pipeline()).isEmpty()) {
            waker.wake(BackfillWorkflow.idOf(slot.pipeline()));
        }
    }

    /** Tells the triggers of a day that has succeeded, if nothing has yet. A worker can die between a day's entry and that. */
    void announceIfMissed(PipelineDay day) {
        successOf(day)
                .filter(success -> calendar.events()
                        .newest(EventRecords.DAYS, success.name(), success.values())
                        .filter(known -> !known.at().isBefore(success.at()))
                        .isEmpty())
                .ifPresent(this::announce);
    }

    /** A deploy completes its day if it takes away the times that were still to come. */
    public void afterDeploy(Deployment deployment, Instant since) {
        if (!deployment.at().isBefore(since)) {
            announceIfMissed(
                    new PipelineDay(deployment.pipeline(), LocalDate.ofInstant(deployment.at(), deployment.zone())));
        }
    }

    /** A backfill that is still to run the day again may be cancelled, so it is left to the triggers to wait for that. */
    private Optional<Event> successOf(PipelineDay day) {
        return calendar.viewWithoutBackfills(clock.instant())
                .succeededAt(day)
                .map(at ->
                        new Event(day.pipeline(), Map.of(Event.DATE, day.date().toString()), at, day));
    }

    private void announce(Event success) {
        calendar.events().add(EventRecords.DAYS, success);
        triggers.eventsCame(EventRecords.DAYS, List.of(success)).forEach(warning -> LOG.warn("{}", warning));
    }

    /** Returns warnings for whoever emitted them. */
    public List<String> events(String scope, List<Event> events) {
        List<String> warnings = new ArrayList<>();
        for (Event event : events) {
            if (!calendar.events().add(scope, event)) {
                warnings.add(EventRecords.repeatWarning(event));
            }
        }
        events.stream().map(Event::name).distinct().forEach(name -> waker.changed(WaitNotes.subject(scope, name)));
        warnings.addAll(triggers.eventsCame(scope, events));
        return warnings;
    }
}
