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
        return below(Ledger.folderOf(pipeline));
    }

    public List<OpenBackfill> all() {
        return below("");
    }

    private List<OpenBackfill> below(String folder) {
        return ledger.keys(folder).stream()
                .flatMap(key -> ledger.read(key, OpenBackfill.class).stream())
                .toList();
    }

    private static String key(OpenBackfill backfill) {
        return Ledger.folderOf(backfill.pipeline()) + "/" + Names.label(backfill.id());
    }
}
