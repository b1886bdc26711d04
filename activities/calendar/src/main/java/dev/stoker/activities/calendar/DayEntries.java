package dev.stoker.activities.calendar;

import dev.stoker.definitions.Texts;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.PipelineDay;
import dev.stoker.workflows.state.Slot;
import dev.stoker.workflows.state.Upstream;
import java.time.LocalDate;
import java.time.YearMonth;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;

/** Every change of every slot's state, in a folder for each day, so that a read costs only the days that it asks for. */
public final class DayEntries {
    /** For this many days of a month, one listing of the month is quicker than one for each day. */
    private static final int MANY_DAYS = 8;

    private final Ledger entries;
    private final Ledger readers;

    DayEntries(Ledger entries, Ledger readers) {
        this.entries = entries;
        this.readers = readers;
    }

    public void add(DayEntry entry) {
        Slot slot = entry.slot();
        entry.upstream().stream()
                .map(Upstream::day)
                .filter(Objects::nonNull)
                .distinct()
                .forEach(day -> addReader(day, slot));
        entries.put(EntryFile.keyOf(entry), entry);
    }

    /** For a wait that is not met, since a run that gives up waiting has no upstream to show for it. */
    public void addReader(PipelineDay day, Slot reader) {
        readers.putOnce(EntryFile.folder(day.pipeline(), day.date()) + "/" + Texts.hash(reader.runId(), 16), reader);
    }

    /** The entry that holds for a slot. */
    public Optional<DayEntry> latest(Slot slot) {
        return files(slot.pipeline(), slot.date()).stream()
                .filter(file ->
                        file.time().equals(slot.time()) && file.keyHash().equals(EntryFile.hashOf(slot)))
                .max(EntryFile.PRECEDENCE)
                .flatMap(this::read);
    }

    /** The slots of which some run has waited for this day, or was triggered by it or by one of its events. */
    public List<Slot> readersOf(PipelineDay day) {
        return readers.readAll(EntryFile.folder(day.pipeline(), day.date()), Slot.class);
    }

    List<EntryFile> files(String pipeline, LocalDate date) {
        return list(EntryFile.folder(pipeline, date));
    }

    /** Has a list for each of the dates. */
    Map<LocalDate, List<EntryFile>> files(String pipeline, List<LocalDate> dates) {
        Map<LocalDate, List<EntryFile>> found = new HashMap<>();
        dates.stream().collect(Collectors.groupingBy(YearMonth::from)).forEach((month, days) -> {
            if (days.size() < MANY_DAYS) {
                days.forEach(day -> found.put(day, files(pipeline, day)));
                return;
            }
            Map<LocalDate, List<EntryFile>> ofMonth =
                    list(EntryFile.folder(pipeline, month)).stream().collect(Collectors.groupingBy(EntryFile::date));
            days.forEach(day -> found.put(day, ofMonth.getOrDefault(day, List.of())));
        });
        return found;
    }

    void prefetch(String pipeline, List<EntryFile> files) {
        files.stream()
                .collect(Collectors.groupingBy(file -> YearMonth.from(file.date())))
                .forEach((month, ofMonth) -> entries.prefetch(
                        EntryFile.folder(pipeline, month),
                        ofMonth.stream().map(EntryFile::key).toList()));
    }

    Optional<DayEntry> read(EntryFile file) {
        return entries.read(file.key(), DayEntry.class);
    }

    private List<EntryFile> list(String folder) {
        return entries.keys(folder).stream().map(EntryFile::parse).toList();
    }
}
