package dev.stoker.activities.days;

import dev.stoker.activities.Refused;
import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.calendar.EventRecords;
import dev.stoker.activities.calendar.FileWaits;
import dev.stoker.activities.calendar.WaitNotes;
import dev.stoker.activities.calendar.WaitStandings;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.workflows.CalendarActivities;
import dev.stoker.workflows.state.RunRef;
import dev.stoker.workflows.state.Slot;
import dev.stoker.workflows.state.Standing;
import dev.stoker.workflows.state.WaitSpec;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowNotFoundException;
import java.time.Clock;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Looks at waits, and wakes the runs whose waits stand otherwise than they were told. */
public final class Waker {
    /** The subject of every wait for a file. Nothing announces a file, so only a {@link WaitWatcher} wakes those. */
    static final String FILES = "files";

    /** Sends a workflow the signal {@code wake}. */
    interface Signaller {
        void wake(String workflowId, Object... arguments);
    }

    private final Signaller signaller;
    private final CalendarStore calendar;
    private final WaitNotes notes;
    private final FileWaits files;
    private final Clock clock;

    public Waker(TemporalConnection temporal, CalendarStore calendar, FileWaits files, Clock clock) {
        this(signaller(temporal.client()), temporal.installation(), calendar, files, clock);
    }

    Waker(Signaller signaller, String installation, CalendarStore calendar, FileWaits files, Clock clock) {
        this.signaller = signaller;
        this.calendar = calendar;
        this.notes = calendar.waits(installation);
        this.files = files;
        this.clock = clock;
    }

    WaitNotes notes() {
        return notes;
    }

    /** One reading of the store, shared by the waits of one pass. */
    final class Pass {
        private record Question(String scope, @Nullable Slot slot, WaitSpec spec) {}

        private final WaitStandings standings = new WaitStandings(calendar.view(clock.instant()), calendar.events());
        private final Map<Question, WaitStandings.Found> answers = new HashMap<>();

        WaitStandings.Found look(RunRef run, @Nullable Slot slot, WaitSpec spec) {
            Question question =
                    new Question(EventRecords.scopeOf(run.namespace()), spec.previous() ? slot : null, spec);
            return answers.computeIfAbsent(
                    question,
                    absent -> spec.file() != null
                            ? new WaitStandings.Found(files.look(spec.file()), FILES)
                            : standings.of(question.scope(), slot, spec));
        }

        /** Returns whether it has woken the run, which uses the note up. */
        boolean wakeIfChanged(WaitNotes.Note note) {
            if (standsAsTold(note)) {
                return false;
            }
            wake(note.run().id(), note.spec().step());
            notes.remove(note);
            return true;
        }

        private boolean standsAsTold(WaitNotes.Note note) {
            try {
                WaitStandings.Found found = look(note.run(), note.slot(), note.spec());
                Standing standing = found.standing();
                return standing.verdict() == Standing.Verdict.WAITING
                        && standing.message().equals(note.standing())
                        && found.subject().equals(note.subject());
            } catch (Refused e) {
                // The run's own look meets the same error, and shows it.
                return false;
            }
        }
    }

    Pass pass() {
        return new Pass();
    }

    /** Call it after the change is in the store. */
    void changed(String subject) {
        List<WaitNotes.Note> waiting = notes.about(subject);
        Pass pass = pass();
        for (WaitNotes.Note note : waiting) {
            var unused = pass.wakeIfChanged(note);
        }
    }

    void wake(String workflowId, Object... arguments) {
        signaller.wake(workflowId, arguments);
    }

    private static Signaller signaller(WorkflowClient client) {
        return (workflowId, arguments) -> {
            try {
                client.newUntypedWorkflowStub(workflowId).signal(CalendarActivities.WAKE, arguments);
            } catch (WorkflowNotFoundException e) {
                // It has closed, and waits for nothing any more.
            }
        };
    }
}
