package dev.stoker.activities.days;

import dev.stoker.activities.calendar.CalendarStore;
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
        Optional<Instant> succeededAt = entry.state() == DayState.Succeeded
                ? calendar.viewWithoutBackfills(clock.instant()).succeededAt(day)
                : Optional.empty();
        if (succeededAt.isPresent()) {
            Event success =
                    new Event(slot.pipeline(), Map.of(Event.DATE, slot.date().toString()), succeededAt.get(), day);
            calendar.events().add(EventRecords.DAYS, success);
            triggers.eventsCame(EventRecords.DAYS, List.of(success)).forEach(warning -> LOG.warn("{}", warning));
        }
        waker.changed(WaitNotes.subject(day));
        if (entry.state().hasEnded()
                && !calendar.backfills().of(slot.pipeline()).isEmpty()) {
            waker.wake(BackfillWorkflow.idOf(slot.pipeline()));
        }
    }

    /** Returns warnings for whoever emitted them. */
    public List<String> events(String scope, List<Event> events) {
        events.forEach(event -> calendar.events().add(scope, event));
        events.stream().map(Event::name).distinct().forEach(name -> waker.changed(WaitNotes.subject(scope, name)));
        return triggers.eventsCame(scope, events);
    }
}
