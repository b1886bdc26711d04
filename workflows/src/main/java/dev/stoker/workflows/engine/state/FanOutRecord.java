package dev.stoker.workflows.engine.state;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a step with {@code forEach}, or one of its items, remembers. */
public final class FanOutRecord {
    private @Nullable List<Object> items;
    private @Nullable String itemHash;

    FanOutRecord() {}

    /** A fan-out's items, once they are known. */
    public @Nullable List<Object> items() {
        return items;
    }

    public void setItems(@Nullable List<Object> items) {
        this.items = items;
    }

    /** For an item, the hash of its value. It shows whether a rerun has the same item at this index. */
    public @Nullable String itemHash() {
        return itemHash;
    }

    public void setItemHash(String itemHash) {
        this.itemHash = itemHash;
    }

    void writeTo(StoredStep stored) {
        stored.items = items;
        stored.item = itemHash;
    }

    void readFrom(StoredStep stored) {
        items = stored.items;
        itemHash = stored.item;
    }
}
