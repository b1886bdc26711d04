package dev.stoker.activities.calendar;

import java.time.Instant;
import java.util.Comparator;
import java.util.Optional;

/** When a worker last compared the calendar with Temporal. */
public final class Heartbeats {
    /** {@code keptFrom} is the time before which the store's retention has removed entries. */
    public record Beat(String installation, Instant at, Instant keptFrom) {}

    private final Ledger ledger;

    Heartbeats(Ledger ledger) {
        this.ledger = ledger;
    }

    /** It takes the place of the installation's earlier ones. */
    public void add(Beat beat) {
        String folder = Ledger.folderOf(beat.installation());
        String added = folder + "/" + Ledger.stamp(beat.at());
        ledger.put(added, beat);
        ledger.keys(folder).stream().filter(key -> key.compareTo(added) < 0).forEach(ledger::delete);
    }

    public Optional<Beat> last(String installation) {
        // One that is listed can be replaced before it is read.
        return read(installation).or(() -> read(installation));
    }

    private Optional<Beat> read(String installation) {
        return ledger.keys(Ledger.folderOf(installation)).stream()
                .max(Comparator.naturalOrder())
                .flatMap(key -> ledger.read(key, Beat.class));
    }
}
