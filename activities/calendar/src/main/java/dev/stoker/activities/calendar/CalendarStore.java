package dev.stoker.activities.calendar;

import dev.stoker.activities.store.Store;
import java.time.Instant;
import java.util.List;

/** The records of one Temporal namespace. Only workers write them, except for events that are emitted with no server. */
public record CalendarStore(Store store, String temporalNamespace) {
    public Deployments deployments() {
        return new Deployments(ledger("deploys"));
    }

    public Versions versions() {
        return new Versions(ledger("versions"));
    }

    public DayEntries days() {
        return new DayEntries(ledger("days"), ledger("readers"));
    }

    public EventRecords events() {
        return new EventRecords(ledger("events"));
    }

    public OpenBackfills backfills() {
        return new OpenBackfills(ledger("backfills"));
    }

    /** The keys for which each trigger has started a run. */
    public Markers fired() {
        return new Markers(ledger("fired"));
    }

    public HeldKeys held() {
        return new HeldKeys(ledger("held"));
    }

    /** The times of which each pipeline's webhooks have heard {@code late}. */
    public Markers late() {
        return new Markers(ledger("late"));
    }

    public WaitNotes waits(String installation) {
        return new WaitNotes(ledger("waits"), Ledger.folderOf(installation));
    }

    public Heartbeats heartbeats() {
        return new Heartbeats(ledger("heartbeats"));
    }

    /** A view remembers what it has read, so take a new one for each question. */
    public CalendarView view(Instant now) {
        return new CalendarView(this, now, backfills()::of);
    }

    /** How the calendar would stand if every open backfill were cancelled. */
    public CalendarView viewWithoutBackfills(Instant now) {
        return new CalendarView(this, now, pipeline -> List.of());
    }

    private Ledger ledger(String kind) {
        return new Ledger(store, kind, temporalNamespace);
    }
}
