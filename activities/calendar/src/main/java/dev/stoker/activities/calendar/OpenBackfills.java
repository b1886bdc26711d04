package dev.stoker.activities.calendar;

import dev.stoker.definitions.run.Names;
import java.util.List;

/** The backfills that have not ended. */
public final class OpenBackfills {
    private final Ledger ledger;

    OpenBackfills(Ledger ledger) {
        this.ledger = ledger;
    }

    public void add(OpenBackfill backfill) {
        ledger.put(key(backfill), backfill);
    }

    public void remove(OpenBackfill backfill) {
        ledger.delete(key(backfill));
    }

    public List<OpenBackfill> of(String pipeline) {
        return ledger.readAll(Ledger.folderOf(pipeline), OpenBackfill.class);
    }

    public List<OpenBackfill> all() {
        return ledger.readAll("", OpenBackfill.class);
    }

    private static String key(OpenBackfill backfill) {
        return Ledger.folderOf(backfill.pipeline()) + "/" + Names.label(backfill.id());
    }
}
