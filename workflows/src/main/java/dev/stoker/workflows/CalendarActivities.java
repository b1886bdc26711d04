package dev.stoker.workflows;

import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.Event;
import dev.stoker.workflows.state.RunRef;
import dev.stoker.workflows.state.Slot;
import dev.stoker.workflows.state.Standing;
import dev.stoker.workflows.state.WaitSpec;
import io.temporal.activity.ActivityInterface;
import io.temporal.activity.ActivityMethod;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a run tells other runs, and asks about them. Each may run twice. */
@ActivityInterface
public interface CalendarActivities {
    /** The signal by which a worker has a workflow look again. A run's takes the name of a step. */
    String WAKE = "wake";

    /** A run looks at its waits at least this often, even if nothing wakes it. That renews the workers' notes of them. */
    Duration RENEWAL = Duration.ofHours(6);

    /** Gives a standing for each wait, in their order. {@code slot} is the run's, if it counts in the calendar. */
    @ActivityMethod(name = "LookAtWaits")
    List<Standing> look(RunRef run, @Nullable Slot slot, List<WaitSpec> waits);

    /** Keeps the entry, wakes the runs that wait for it, and starts those that it triggers. */
    @ActivityMethod(name = "RecordDay")
    void recordDay(DayEntry entry);

    /** The same for events. Returns warnings for the run. */
    @ActivityMethod(name = "RecordEvents")
    List<String> recordEvents(RunRef run, List<Event> events);
}
