package dev.stoker.workflows;

import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.Event;
import dev.stoker.workflows.state.RunRef;
import dev.stoker.workflows.state.Slot;
import dev.stoker.workflows.state.Standing;
import dev.stoker.workflows.state.WaitSpec;
import io.temporal.failure.ApplicationFailure;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

/** A calendar whose answers a test sets. */
final class FakeCalendar implements CalendarActivities {
    /** What was recorded, in order: an event's name and values, or a day's state. */
    final List<String> recorded = new CopyOnWriteArrayList<>();

    final List<DayEntry> days = new CopyOnWriteArrayList<>();
    final AtomicInteger looks = new AtomicInteger();
    final AtomicInteger eventFailures = new AtomicInteger();
    volatile Standing standing = Standing.of(Standing.Verdict.WAITING, "not yet");
    volatile boolean refusesDays;

    @Override
    public List<Standing> look(RunRef run, Slot slot, List<WaitSpec> waits) {
        looks.incrementAndGet();
        return Collections.nCopies(waits.size(), standing);
    }

    @Override
    public void recordDay(DayEntry entry) {
        if (refusesDays) {
            throw ApplicationFailure.newNonRetryableFailure("read-only", "Store");
        }
        days.add(entry);
        recorded.add(entry.state().name());
    }

    @Override
    public List<String> recordEvents(RunRef run, List<Event> events) {
        if (eventFailures.getAndDecrement() > 0) {
            throw ApplicationFailure.newFailure("no store", "Unavailable");
        }
        events.forEach(event -> recorded.add(event.name() + event.values()));
        return List.of("nobody listens");
    }
}
