package dev.stoker.activities.retention;

import dev.stoker.activities.store.Remote;
import dev.stoker.activities.store.RunArchive;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Disk;
import dev.stoker.definitions.run.Names;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.slf4j.LoggerFactory;

/**
 * Prunes shipped files. Their age alone says nothing, since a deployed pipeline may run once a year. Only a Temporal
 * server knows what it still needs, and several can share a store, so a file is deleted only when each has listed it as unneeded, and no saved run needs it for a rerun.
 */
public record ShippedRetention(Store store, String installation) {
    private static final Duration MAX_UNUSED = Duration.ofDays(90);

    /** A needed file is renewed before its time is up, since an older worker on this store prunes by age alone. */
    private static final Duration RENEW_AFTER = MAX_UNUSED.minusDays(7);

    /** By key, each file's time of last use. A later use makes the entry void. */
    record UnneededFiles(Map<String, Long> files) {}

    /** {@code needed} gives hashes, and is asked only if some file is old. If it throws, nothing is deleted. */
    public void prune(Supplier<Set<String>> needed, Instant now) throws IOException {
        if (store.mirror().remote() != null) {
            return;
        }
        Path own = store.layout().unneededFiles().resolve(Names.label(installation) + ".json");
        if (!Disk.isFile(own)) {
            store.writeJson(own, new UnneededFiles(Map.of()));
        }
        List<Remote.Entry> old = store.entries(store.files()).stream()
                .filter(file -> file.changedAt().isBefore(now.minus(RENEW_AFTER)))
                .toList();
        if (old.isEmpty()) {
            return;
        }
        Set<String> hashes = new HashSet<>(needed.get());
        // Temporal is asked first, so that a run which closes meanwhile is found in one place or the other.
        hashes.addAll(new RunArchive(store).shippedHashes());
        Map<String, Long> unneeded = new TreeMap<>();
        for (Remote.Entry file : old) {
            Path path = store.root().resolve(file.key());
            if (hashes.contains(String.valueOf(path.getFileName()))) {
                var unused = path.toFile().setLastModified(now.toEpochMilli());
            } else if (file.changedAt().isBefore(now.minus(MAX_UNUSED))) {
                unneeded.put(file.key(), file.changedAt().toEpochMilli());
            }
        }
        store.writeJson(own, new UnneededFiles(unneeded));
        deleteIfAllAgree(unneeded);
    }

    private void deleteIfAllAgree(Map<String, Long> unneeded) throws IOException {
        for (Path list : Disk.list(store.layout().unneededFiles(), ".json")) {
            Map<String, Long> theirs = Disk.readJson(list, UnneededFiles.class)
                    .map(UnneededFiles::files)
                    .orElse(Map.of());
            if (unneeded.entrySet().retainAll(theirs.entrySet())) {
                LoggerFactory.getLogger(ShippedRetention.class)
                        .info("old shipped files are kept for another Temporal; if that has gone, delete {}", list);
            }
        }
        for (Map.Entry<String, Long> file : unneeded.entrySet()) {
            Path path = store.root().resolve(file.getKey());
            // It may have been shipped again while Temporal was being asked.
            if (path.toFile().lastModified() == file.getValue()) {
                Files.deleteIfExists(path);
            }
        }
    }
}
