package dev.stoker.activities.days;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.Deployment;
import dev.stoker.activities.calendar.EventRecords;
import dev.stoker.activities.calendar.WaitStandings;
import dev.stoker.workflows.CalendarActivities;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.Event;
import dev.stoker.workflows.state.PipelineDay;
import dev.stoker.workflows.state.RunRef;
import dev.stoker.workflows.state.Slot;
import dev.stoker.workflows.state.Standing;
import dev.stoker.workflows.state.WaitSpec;
import io.temporal.failure.ApplicationFailure;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Looks at a run's waits, and records its days and events. */
public final class CalendarActivitiesImpl implements CalendarActivities {
    private final Recorder recorder;
    private final WaitWatcher watcher;
    private final boolean hasServer;

    public CalendarActivitiesImpl(Recorder recorder, WaitWatcher watcher, boolean hasServer) {
        this.recorder = recorder;
        this.watcher = watcher;
        this.hasServer = hasServer;
    }

    @Override
    public List<Standing> look(RunRef run, @Nullable Slot slot, List<WaitSpec> waits) {
        return waits.stream()
                .map(spec -> {
                    try {
                        return look(run, slot, spec);
                    } catch (Refused | Unavailable e) {
                        return Standing.of(Standing.Verdict.UNKNOWN, String.valueOf(e.getMessage()));
                    }
                })
                .toList();
    }

    /** It looks again after each note, since whoever made a change just before the note was written has not seen the note. */
    private Standing look(RunRef run, @Nullable Slot slot, WaitSpec spec) {
        WaitStandings.Found found = recorder.waker().pass().look(run, slot, spec);
        while (found.standing().verdict() == Standing.Verdict.WAITING) {
            if (!hasServer && spec.pipeline() != null) {
                return Standing.of(
                        Standing.Verdict.REFUSED,
                        "a wait for a pipeline needs a Temporal server, on which that pipeline is deployed; start one with stoker dev");
            }
            watcher.add(run, slot, spec, found);
            noteReader(slot, spec);
            WaitStandings.Found again =
                    spec.file() != null ? found : recorder.waker().pass().look(run, slot, spec);
            if (again.equals(found)) {
                break;
            }
            found = again;
        }
        return found.standing();
    }

    /** It lets a repair of those days find this run. */
    private void noteReader(@Nullable Slot slot, WaitSpec spec) {
        String pipeline = spec.pipeline();
        if (slot == null || pipeline == null) {
            return;
        }
        CalendarStore calendar = recorder.calendar();
        List<LocalDate> dates = spec.dates();
        if (spec.time() != null) {
            ZoneId zone = calendar.deployments()
                    .current(pipeline)
                    .map(Deployment::zone)
                    .orElse(ZoneOffset.UTC);
            dates = List.of(LocalDate.ofInstant(spec.time(), zone));
        }
        dates.forEach(date -> calendar.days().addReader(new PipelineDay(pipeline, date), slot));
    }

    @Override
    public void recordDay(DayEntry entry) {
        plainly(() -> {
            recorder.day(entry);
            return true;
        });
    }

    @Override
    public List<String> recordEvents(RunRef run, List<Event> events) {
        return plainly(() -> recorder.events(EventRecords.scopeOf(run.namespace()), events));
    }

    /** Even a refusal by the store is tried again: an operator can mend it, and the record must not be lost meanwhile. */
    @CanIgnoreReturnValue
    static <T> T plainly(Supplier<T> work) {
        try {
            return work.get();
        } catch (Refused | Unavailable e) {
            ApplicationFailure failure = ApplicationFailure.newFailure(String.valueOf(e.getMessage()), "Store");
            failure.setStackTrace(new StackTraceElement[0]);
            throw failure;
        }
    }
}
