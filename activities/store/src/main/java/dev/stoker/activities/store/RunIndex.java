package dev.stoker.activities.store;

import com.google.common.collect.Lists;
import dev.stoker.activities.Refused;
import dev.stoker.activities.support.Disk;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Phase;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Lists saved runs from the newest back, and reads only as far as its caller does. Reads throw {@link Refused} or {@link Unavailable}. */
public final class RunIndex {
    /** How many entries are fetched from a remote side by side. */
    private static final int BATCH = 25;

    /**
     * Which runs to list. A null pipeline or phase matches all, and a run that is saved as open matches any phase.
     *
     * @param lastOfId whether a run is left out once a later one has taken its id, as a backfill's does
     */
    public record Filter(
            @Nullable String pipeline, @Nullable Phase phase, Set<String> exceptIds, boolean lastOfId) {
        public Filter(@Nullable String pipeline, @Nullable Phase phase, Set<String> exceptIds) {
            this(pipeline, phase, exceptIds, false);
        }

        boolean matches(IndexedRun run) {
            return (pipeline == null || pipeline.equals(run.run().pipeline()))
                    && (phase == null || phase == run.phase() || run.endedAt() == null)
                    && !exceptIds.contains(run.run().id());
        }
    }

    private final Store store;
    private final IndexLayout layout;

    public RunIndex(Store store) {
        this.store = store;
        this.layout = new IndexLayout(store.layout().index());
    }

    public Stream<IndexedRun> list(Filter filter, Instant now) {
        try {
            return isUsable(now) ? fromIndex(filter) : fromStatuses(filter);
        } catch (IOException e) {
            throw Disk.classify("cannot read the store", e);
        }
    }

    /** A reader may complete a folder's index. That of a remote is left to its workers. */
    private boolean isUsable(Instant now) throws IOException {
        IndexWriter writer = new IndexWriter(store);
        if (writer.isComplete()) {
            return true;
        }
        if (store.mirror().remote() != null || Disk.attributes(store.runs()).isEmpty()) {
            return false;
        }
        try {
            writer.update(now);
            return true;
        } catch (IOException | Refused e) {
            LoggerFactory.getLogger(RunIndex.class).debug("cannot complete the index of runs: {}", Texts.reason(e));
            return false;
        }
    }

    private Stream<IndexedRun> fromStatuses(Filter filter) throws IOException {
        SavedRuns saved = new SavedRuns(store);
        Map<String, Remote.Entry> files = new HashMap<>();
        Stream.concat(new SavedRuns(store.unmirrored()).files().stream(), saved.files().stream())
                .forEach(file -> files.put(file.key(), file));
        Set<String> seenIds = new HashSet<>();
        return files.values().stream()
                .sorted(Comparator.comparing(Remote.Entry::changedAt).reversed())
                .toList()
                .stream()
                .flatMap(file -> saved.readOrWarn(file).flatMap(IndexedRun::of).stream())
                .filter(run -> !filter.lastOfId() || seenIds.add(run.run().id()))
                .filter(filter::matches);
    }

    private Stream<IndexedRun> fromIndex(Filter filter) {
        Set<String> exceptHashes =
                filter.exceptIds().stream().map(IndexLayout::idHash).collect(Collectors.toSet());
        Predicate<IndexLayout.EntryName> mayMatch = name -> !exceptHashes.contains(name.idHash())
                && (filter.phase() == null
                        || name.endedAt() == 0
                        || name.phase().equals(filter.phase().name()));
        Set<String> seen = new HashSet<>();
        return days(filter.pipeline()).stream()
                .flatMap(day -> ofDay(
                        layout.entries(day, filter.pipeline()),
                        name -> seen.add(filter.lastOfId() ? name.idHash() : name.key()) && mayMatch.test(name)))
                .filter(filter::matches);
    }

    /** The days that may have entries, the newest first. */
    private List<String> days(@Nullable String pipeline) {
        Path folder = layout.daysOfPipeline(pipeline);
        // A worker serves a namespace only its own markers.
        Path ofRemote = store.servedNamespace().map(layout::daysOfNamespace).orElse(folder);
        return Stream.concat(Disk.list(folder).stream(), onRemote(ofRemote).stream())
                .map(marker -> String.valueOf(marker.getFileName()))
                .distinct()
                .sorted(Comparator.reverseOrder())
                .toList();
    }

    /** {@code wanted} is asked about each entry once, the newest first. */
    private Stream<IndexedRun> ofDay(Path folder, Predicate<IndexLayout.EntryName> wanted) {
        Set<Path> remote = onRemote(folder);
        Stream<Path> local = Disk.list(folder).stream()
                .flatMap(path -> path.toString().endsWith(".json") && Disk.isFile(path)
                        ? Stream.of(path)
                        : Disk.list(path).stream());
        List<Path> files = Stream.concat(local, remote.stream())
                .flatMap(file -> IndexLayout.EntryName.of(file).stream())
                .sorted(IndexLayout.EntryName.NEWEST_FIRST)
                .filter(wanted)
                .map(IndexLayout.EntryName::file)
                .toList();
        return Lists.partition(files, BATCH).stream().flatMap(batch -> {
            if (!batch.stream().allMatch(Disk::isFile)) {
                store.mirror().pull(folder, batch::contains);
            }
            // A run's folder may have been deleted by hand, or pruned since this machine copied its entry.
            return batch.stream()
                    .flatMap(file ->
                            readOrWarn(file).filter(entry -> remote.contains(file) || hasStatus(entry)).stream());
        });
    }

    private boolean hasStatus(IndexedRun entry) {
        return !Files.notExists(store.layout().status(entry.run()));
    }

    private static Optional<IndexedRun> readOrWarn(Path file) {
        try {
            return Disk.readJson(file, IndexedRun.class);
        } catch (Refused e) {
            LoggerFactory.getLogger(RunIndex.class).warn("the list leaves out a run: {}", e.getMessage());
            return Optional.empty();
        }
    }

    private Set<Path> onRemote(Path folder) {
        Remote remote = store.mirror().remote();
        if (remote == null) {
            return Set.of();
        }
        try {
            return remote.list(store.layout().keyOf(folder) + "/").stream()
                    .flatMap(entry -> store.file(entry.key()).stream())
                    .collect(Collectors.toSet());
        } catch (IOException e) {
            throw Disk.classify("cannot read the store", e);
        }
    }
}
