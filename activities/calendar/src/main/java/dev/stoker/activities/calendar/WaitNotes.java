package dev.stoker.activities.calendar;

import dev.stoker.definitions.Texts;
import dev.stoker.workflows.CalendarActivities;
import dev.stoker.workflows.state.PipelineDay;
import dev.stoker.workflows.state.RunRef;
import dev.stoker.workflows.state.Slot;
import dev.stoker.workflows.state.WaitSpec;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Which runs wait for what, so that a change can wake them. A note serves once: the run that it wakes writes another. */
public final class WaitNotes {
    /** A run renews its notes before this, so an older one is a leftover. */
    public static final Duration LIFETIME = CalendarActivities.RENEWAL.plusHours(1);

    /**
     * A wait that was not met.
     *
     * @param subject what must change for it to be met
     * @param queue the task queue of the worker that looked
     * @param standing what the run was told
     */
    public record Note(
            String subject,
            RunRef run,
            @Nullable Slot slot,
            WaitSpec spec,
            String queue,
            String standing,
            Instant at) {}

    private final Ledger ledger;
    private final String installation;

    WaitNotes(Ledger ledger, String installation) {
        this.ledger = ledger;
        this.installation = installation;
    }

    public static String subject(PipelineDay day) {
        return "day-" + Texts.hash(day.toString(), 16);
    }

    public static String subject(String scope, String event) {
        return "event-" + Texts.hash(scope + "/" + event, 16);
    }

    public void add(Note note) {
        ledger.put(keyOf(note), note);
    }

    public void remove(Note note) {
        ledger.delete(keyOf(note));
    }

    /** A note that cannot be read is left out, since its run renews it anyway. */
    public List<Note> about(String subject) {
        return ledger.keys(installation + "/" + subject).stream()
                .flatMap(key -> ledger.read(key, Note.class, unreadable -> {}).stream())
                .toList();
    }

    public List<String> keys() {
        return ledger.keys(installation);
    }

    public Optional<Note> read(String key) {
        return ledger.read(key, Note.class);
    }

    public String keyOf(Note note) {
        return installation + "/" + note.subject() + "/" + Ledger.stamp(note.at()) + "_"
                + Texts.hash(note.run().key() + "/" + note.spec().step(), 16);
    }
}
