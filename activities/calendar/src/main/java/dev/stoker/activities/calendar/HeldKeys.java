package dev.stoker.activities.calendar;

import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Trigger;
import dev.stoker.workflows.state.Event;
import java.util.List;
import java.util.Map;

/** The keys of triggers whose run has been put off. No further event need come for them, so they are tried again from here. */
public final class HeldKeys {
    /** The values mean nothing to another trigger than this one. */
    public record Key(String pipeline, Trigger trigger, Map<String, String> values) {}

    private final Ledger ledger;

    HeldKeys(Ledger ledger) {
        this.ledger = ledger;
    }

    public void add(Key key) {
        ledger.put(fileOf(key), key);
    }

    public void remove(Key key) {
        ledger.delete(fileOf(key));
    }

    public List<Key> of(String pipeline) {
        return ledger.readAll(Ledger.folderOf(pipeline), Key.class);
    }

    /** A file is never changed, since other machines may have a copy, so its name tells all that it holds. */
    private static String fileOf(Key key) {
        return Ledger.folderOf(key.pipeline()) + "/" + Event.hash(key.values()) + "_"
                + Texts.hash(Json.write(key.trigger()), 8);
    }
}
