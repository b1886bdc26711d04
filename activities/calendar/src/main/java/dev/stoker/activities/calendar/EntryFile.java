package dev.stoker.activities.calendar;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import dev.stoker.activities.Refused;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.DayState;
import dev.stoker.workflows.state.Event;
import dev.stoker.workflows.state.Slot;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.YearMonth;
import java.util.Comparator;
import java.util.List;

/**
 * What the name of a {@link DayEntry}'s file says. That is enough for waits and triggers, which so read no file.
 *
 * @param keyHash tells apart the runs that one trigger gives for one time
 */
record EntryFile(String key, LocalDate date, Instant time, String keyHash, Instant at, DayState state) {
    static final String NO_KEY = "0";

    /** Of a slot's entries the greatest holds. A guess at why a slot has no run never hides a run. */
    static final Comparator<EntryFile> PRECEDENCE =
            Comparator.comparing(EntryFile::hasRun).thenComparing(EntryFile::at).thenComparing(EntryFile::state);

    private static final Splitter PARTS = Splitter.on(CharMatcher.anyOf("/_"));

    static String keyOf(DayEntry entry) {
        Slot slot = entry.slot();
        return folder(slot.pipeline(), slot.date()) + "/" + slot.time().getEpochSecond() + "_" + hashOf(slot) + "_"
                + entry.at().toEpochMilli() + "_" + entry.state();
    }

    static String hashOf(Slot slot) {
        return slot.key().isEmpty() ? NO_KEY : Event.hash(slot.key());
    }

    static String folder(String pipeline, YearMonth month) {
        return Ledger.folderOf(pipeline) + "/" + month;
    }

    static String folder(String pipeline, LocalDate date) {
        return folder(pipeline, YearMonth.from(date)) + "/" + date.getDayOfMonth();
    }

    static EntryFile parse(String key) {
        try {
            List<String> parts = PARTS.splitToList(key.substring(key.indexOf('/') + 1));
            String month = parts.get(0);
            LocalDate date = LocalDate.of(
                    Integer.parseInt(month.substring(0, month.length() - 3)),
                    Integer.parseInt(month.substring(month.length() - 2)),
                    Integer.parseInt(parts.get(1)));
            return new EntryFile(
                    key,
                    date,
                    Instant.ofEpochSecond(Long.parseLong(parts.get(2))),
                    parts.get(3),
                    Instant.ofEpochMilli(Long.parseLong(parts.get(4))),
                    DayState.valueOf(parts.get(5)));
        } catch (IllegalArgumentException | IndexOutOfBoundsException | DateTimeException e) {
            throw new Refused("the store's calendar has a file " + key + ".json that is no entry; remove it");
        }
    }

    boolean hasRun() {
        return state == DayState.Running || state.hasEnded();
    }
}
