package dev.stoker.activities.store;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.support.Disk;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.api.RunStatus;
import java.io.IOException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps the index of saved runs. The statuses are the record, so whatever is missing from the index can be made again. */
public final class IndexWriter {
    private static final Logger LOG = LoggerFactory.getLogger(IndexWriter.class);

    /** A day's marker is written before its first entry, so a young one may have none yet. */
    private static final Duration MARKER_GRACE = Duration.ofDays(1);

    /** Keeps this process's runs from taking each other's folders for an older version's. */
    private static final Object STAMP_LOCK = new Object();

    private final Store store;
    private final IndexLayout layout;

    public IndexWriter(Store store) {
        this.store = store;
        this.layout = new IndexLayout(store.layout().index());
    }

    /** Adds a status that has been saved. A failure is only logged, since {@link #update} makes up for it. */
    void addOrWarn(RunStatus status) {
        try {
            add(status);
        } catch (IOException | Refused | Unavailable e) {
            LOG.warn("{} is not in the store's list of runs yet: {}", status.id(), Texts.reason(e));
        }
    }

    private void add(RunStatus status) throws IOException {
        IndexedRun run = IndexedRun.of(status).orElse(null);
        if (run == null) {
            return;
        }
        for (Path marker : layout.dayMarkers(run)) {
            if (!Disk.isFile(marker)) {
                store.write(marker, new byte[0]);
            }
            store.mirror().push(marker);
        }
        store.writeJson(layout.entry(run), run);
        store.mirror().push(layout.entry(run));
    }

    /**
     * Makes the folder of a run that is loading. In a store that is a folder, the stamp holds the time of the last such
     * change to {@code runs}, so any other time shows that an older version has saved a run.
     */
    public void expect(String id) {
        if (store.mirror().remote() != null) {
            return;
        }
        synchronized (STAMP_LOCK) {
            try {
                if (!Files.isDirectory(store.runs(id))
                        && (isComplete() || Disk.attributes(store.runs()).isEmpty())) {
                    store.create(store.runs(id));
                    stamp(runsChangedAt());
                }
            } catch (IOException | Refused | Unavailable e) {
                LOG.debug("the next list of runs checks the whole index: {}", Texts.reason(e));
            }
        }
    }

    /** Whether every saved run is known to have an entry. */
    boolean isComplete() throws IOException {
        Remote remote = store.mirror().remote();
        if (remote != null) {
            return !remote.list(store.layout().keyOf(layout.completion())).isEmpty();
        }
        return Disk.readJson(layout.stamp(), String.class).equals(Optional.of(runsChangedAt()));
    }

    private String runsChangedAt() {
        return Disk.attributes(store.runs())
                .map(folder -> folder.lastModifiedTime().toString())
                .orElse("");
    }

    private void stamp(String runsChangedAt) throws IOException {
        store.writeJson(layout.stamp(), runsChangedAt);
        if (!Disk.isFile(layout.completion())) {
            store.write(layout.completion(), new byte[0]);
        }
        store.mirror().push(layout.completion());
    }

    /** Adds the runs that have no entry, such as those of older versions, and removes the entries of runs that are gone. */
    public void update(Instant now) throws IOException {
        String runsChangedAt = runsChangedAt();
        // Entries are listed before statuses and written after them, so none is taken for an orphan too soon.
        Map<String, List<Remote.Entry>> entriesByRun = new HashMap<>();
        for (Remote.Entry file : filesBelow(layout.entries())) {
            nameOf(file)
                    .ifPresent(name -> entriesByRun
                            .computeIfAbsent(name.key(), absent -> new ArrayList<>())
                            .add(file));
        }
        List<Remote.Entry> markers = filesBelow(layout.days());
        Set<String> daysInUse = new HashSet<>();
        SavedRuns saved = new SavedRuns(store);
        for (Remote.Entry status : saved.files()) {
            List<Remote.Entry> entries = requireNonNullElse(entriesByRun.remove(SavedRuns.runKeyOf(status)), List.of());
            if (entries.stream().allMatch(entry -> entry.changedAt().isBefore(status.changedAt()))) {
                Optional<RunStatus> run = saved.readOrWarn(status);
                if (run.isPresent()) {
                    add(run.get());
                    run.flatMap(IndexedRun::of).ifPresent(added -> daysInUse.add(IndexLayout.dayOf(added.startedAt())));
                }
            }
            entries.forEach(entry -> daysInUse.add(IndexLayout.dayOf(
                    Instant.ofEpochMilli(nameOf(entry).orElseThrow().startedAt()))));
        }
        for (List<Remote.Entry> orphans : entriesByRun.values()) {
            for (Remote.Entry orphan : orphans) {
                delete(orphan);
            }
        }
        for (Remote.Entry marker : markers) {
            if (!daysInUse.contains(marker.key().replaceFirst(".*/", ""))
                    && marker.changedAt().isBefore(now.minus(MARKER_GRACE))) {
                delete(marker);
            }
        }
        stamp(runsChangedAt);
        if (store.mirror().remote() != null) {
            new IndexWriter(store.unmirrored()).update(now);
        }
    }

    private List<Remote.Entry> filesBelow(Path folder) throws IOException {
        Remote remote = store.mirror().remote();
        return remote == null
                ? store.entries(folder)
                : remote.list(store.layout().keyOf(folder) + "/");
    }

    private Optional<IndexLayout.EntryName> nameOf(Remote.Entry file) {
        return store.file(file.key()).flatMap(IndexLayout.EntryName::of);
    }

    private void delete(Remote.Entry entry) throws IOException {
        Remote remote = store.mirror().remote();
        if (remote != null) {
            remote.delete(entry.key());
            return;
        }
        try {
            // Folders that this leaves empty go too.
            for (Path path = store.root().resolve(entry.key());
                    !path.equals(layout.root());
                    path = requireNonNull(path.getParent())) {
                Files.deleteIfExists(path);
            }
        } catch (DirectoryNotEmptyException e) {
            // The folder has other entries.
        }
    }
}
