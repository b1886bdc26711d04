package dev.stoker.activities.days;

import dev.stoker.activities.Unavailable;
import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.CalendarTime;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.calendar.EventRecords;
import dev.stoker.activities.calendar.FileWaits;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.model.Schedule;
import dev.stoker.definitions.model.Trigger;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.Event;
import dev.stoker.workflows.state.Slot;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** A recorder on a folder, with a Temporal that remembers only which ids were started and woken. */
final class DaysRig {
    static final Instant DEPLOYED = Instant.parse("2026-03-01T00:00:00Z");

    final CalendarStore calendar;
    final Recorder recorder;
    final List<Slot> started = new ArrayList<>();
    final Set<String> knownIds = new HashSet<>();
    final List<String> woken = new ArrayList<>();
    final Set<String> unreachable = new HashSet<>();
    Instant now = DEPLOYED.plusSeconds(1);

    /** Runs before and after each start, and may fail it. */
    Runnable aroundStart = () -> {};

    DaysRig(Path folder) {
        Clock clock = new Clock() {
            @Override
            public Instant instant() {
                return now;
            }

            @Override
            public ZoneId getZone() {
                return ZoneOffset.UTC;
            }

            @Override
            public Clock withZone(ZoneId zone) {
                return this;
            }
        };
        calendar = new CalendarStore(new Store(folder), "default");
        Waker waker = new Waker(this::wake, "here", calendar, new FileWaits(List.of(), true, Map.of()), clock);
        recorder = new Recorder(
                calendar, waker, new Triggers(calendar, "here", DeploymentSync.NONE, this::start, clock), clock);
    }

    private void start(Deployment deployment, Slot slot) {
        aroundStart.run();
        if (knownIds.add(slot.runId())) {
            started.add(slot);
        }
        aroundStart.run();
    }

    private void wake(String id, Object... arguments) {
        if (unreachable.contains(id)) {
            throw new Unavailable("Temporal is down");
        }
        woken.add(id);
    }

    Instant tick() {
        now = now.plusSeconds(1);
        return now;
    }

    Deployment deploy(String name, Schedule schedule, Trigger trigger, String pause) {
        Deployment deployment = new Deployment(
                name,
                tick(),
                "here",
                false,
                pause,
                new Deployment.Release("v", now, null, null),
                new Deployment.Settings(schedule, trigger, List.of(), "local", null, "stoker"));
        calendar.deployments().add(deployment);
        return deployment;
    }

    static Schedule cron(String cron, String overlap) {
        return new Schedule(cron, ZoneOffset.UTC, overlap, Duration.ofDays(1), false, null, false, null);
    }

    List<String> emit(String name, Map<String, String> values) {
        return recorder.events(EventRecords.LOCAL, List.of(new Event(name, values, tick(), null)));
    }

    void record(String name, String time, DayState state) {
        Slot slot = Slot.of(name, Instant.parse(time), ZoneOffset.UTC);
        recorder.day(DayEntry.of(slot, state, tick(), slot.runId(), null));
    }

    List<DayState> states(String name, String date) {
        return calendar.view(now).expected(name, LocalDate.parse(date), LocalDate.parse(date)).stream()
                .map(CalendarTime::state)
                .toList();
    }
}
