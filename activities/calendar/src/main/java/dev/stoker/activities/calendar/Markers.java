package dev.stoker.activities.calendar;

import dev.stoker.definitions.Texts;

/** Remembers what has been done once, for longer than Temporal remembers the workflow that did it. */
public final class Markers {
    private final Ledger ledger;

    Markers(Ledger ledger) {
        this.ledger = ledger;
    }

    public boolean has(String pipeline, String what) {
        return ledger.read(key(pipeline, what), String.class).isPresent();
    }

    public void add(String pipeline, String what) {
        ledger.put(key(pipeline, what), what);
    }

    private static String key(String pipeline, String what) {
        return Ledger.folderOf(pipeline) + "/" + Texts.hash(what, 24);
    }
}
