package dev.stoker.activities.store;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Names;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Where each part of the index of runs lies. Entries are filed by the day of their start in UTC. A bucket cannot list
 * folders, so empty files mark the days that have entries: for all runs, for each pipeline and for each namespace.
 */
record IndexLayout(Path root) {
    private static final Pattern ENTRY = Pattern.compile("(\\w+)-(\\d{1,18})-(\\d{1,18})-([A-Za-z]+)-(\\w+)\\.json");

    /**
     * What the name of an entry says, which is enough to order and filter it unread. An entry never changes: a run that
     * closes again gets another.
     *
     * @param endedAt 0 for a run that is open
     */
    record EntryName(Path file, String key, long startedAt, long endedAt, String phase, String idHash) {
        static final Comparator<EntryName> NEWEST_FIRST = Comparator.comparingLong(EntryName::startedAt)
                .thenComparingLong(EntryName::endedAt)
                .reversed();

        static Optional<EntryName> of(Path file) {
            Matcher name = ENTRY.matcher(String.valueOf(file.getFileName()));
            if (!name.matches()) {
                return Optional.empty();
            }
            return Optional.of(new EntryName(
                    file,
                    name.group(1),
                    Long.parseLong(name.group(2)),
                    Long.parseLong(name.group(3)),
                    name.group(4),
                    name.group(5)));
        }
    }

    static String idHash(String id) {
        return Texts.hash(id, 12);
    }

    /** An empty file, which exists once every saved run has been given an entry. */
    Path completion() {
        return root.resolve("complete");
    }

    /** Holds the time at which the folder of runs had last changed when all of them had entries. */
    Path stamp() {
        return root.resolve("stamp.json");
    }

    Path entries() {
        return root.resolve("runs");
    }

    Path entries(String day, @Nullable String pipeline) {
        return pipeline == null
                ? entries().resolve(day)
                : entries().resolve(day).resolve(Names.label(pipeline));
    }

    Path entry(IndexedRun run) {
        long endedAt = run.endedAt() == null ? 0 : run.endedAt().toEpochMilli();
        String name = run.run().key() + "-" + run.startedAt().toEpochMilli() + "-" + endedAt + "-" + run.phase() + "-"
                + idHash(run.run().id());
        return entries(dayOf(run.startedAt()), run.run().pipeline()).resolve(name + ".json");
    }

    Path days() {
        return root.resolve("days");
    }

    Path daysOfPipeline(@Nullable String pipeline) {
        return pipeline == null
                ? days().resolve("all")
                : days().resolve("pipeline").resolve(Names.label(pipeline));
    }

    Path daysOfNamespace(String namespace) {
        return days().resolve("namespace").resolve(Names.label(namespace));
    }

    List<Path> dayMarkers(IndexedRun run) {
        List<Path> folders = new ArrayList<>(
                List.of(daysOfPipeline(null), daysOfPipeline(run.run().pipeline())));
        if (run.run().namespace() != null) {
            folders.add(daysOfNamespace(run.run().namespace()));
        }
        return folders.stream()
                .map(folder -> folder.resolve(dayOf(run.startedAt())))
                .toList();
    }

    static String dayOf(Instant time) {
        return LocalDate.ofInstant(time, ZoneOffset.UTC).toString();
    }
}
