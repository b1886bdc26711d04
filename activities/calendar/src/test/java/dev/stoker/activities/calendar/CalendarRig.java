package dev.stoker.activities.calendar;

import static org.assertj.core.api.Assertions.entry;

import dev.stoker.activities.store.Store;
import dev.stoker.definitions.model.Schedule;
import dev.stoker.definitions.model.Trigger;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.Event;
import dev.stoker.workflows.state.PipelineDay;
import dev.stoker.workflows.state.Slot;
import dev.stoker.workflows.state.Standing;
import dev.stoker.workflows.state.Upstream;
import dev.stoker.workflows.state.WaitSpec;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;

/** A calendar that a test fills by hand. */
final class CalendarRig {
    static final ZoneId PARIS = ZoneId.of("Europe/Paris");

    final CalendarStore calendar;
    Instant now = Instant.parse("2026-04-01T12:00:00Z");

    CalendarRig(Store store) {
        calendar = new CalendarStore(store, "default");
    }

    static Schedule cron(String cron, String start) {
        return new Schedule(
                cron,
                PARIS,
                "skip",
                Duration.ofDays(1),
                false,
                start == null ? null : LocalDate.parse(start),
                false,
                null);
    }

    void deploy(String name, String at, Schedule schedule) {
        change(name, at, schedule, null, null, false);
    }

    void change(String name, String at, Schedule schedule, Trigger trigger, String pause, boolean removed) {
        Instant time = Instant.parse(at);
        calendar.deployments()
                .add(new Deployment(
                        name,
                        time,
                        "here",
                        removed,
                        pause,
                        new Deployment.Release("v", time, null, null),
                        new Deployment.Settings(schedule, trigger, List.of(), "kubernetes", "team", "stoker")));
    }

    /** Each entry is a second later than the last. */
    DayEntry record(String name, String time, DayState state, Upstream... upstream) {
        now = now.plusSeconds(1);
        Slot slot = Slot.of(name, Instant.parse(time), PARIS);
        boolean hasRun = state == DayState.Running || state.hasEnded();
        DayEntry entry = new DayEntry(slot, state, now, hasRun ? slot.runId() : null, null, null, List.of(upstream));
        calendar.days().add(entry);
        return entry;
    }

    Event emit(String name, Map<String, String> values, PipelineDay source) {
        now = now.plusSeconds(1);
        Event event = new Event(name, values, now, source);
        calendar.events().add("team", event);
        return event;
    }

    CalendarView view() {
        return calendar.view(now);
    }

    List<CalendarTime> times(String name, String from, String to) {
        return view().expected(name, LocalDate.parse(from), LocalDate.parse(to));
    }

    List<String> shown(String name, String from, String to) {
        return times(name, from, to).stream()
                .map(time -> time.slot().time() + " " + time.state())
                .toList();
    }

    Standing look(Slot slot, WaitSpec spec) {
        return new WaitStandings(view(), calendar.events())
                .of("team", slot, spec)
                .standing();
    }

    static PipelineDay day(String name, String date) {
        return new PipelineDay(name, LocalDate.parse(date));
    }
}
