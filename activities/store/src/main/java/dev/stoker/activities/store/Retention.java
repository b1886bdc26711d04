package dev.stoker.activities.store;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.Refused;
import dev.stoker.activities.support.Disk;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.value.Durations;
import java.io.IOException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How long the store keeps things. The setting lies in the store, so that a process without it never prunes sooner. */
public record Retention(@Nullable Duration logs, @Nullable Duration usage) {

    private static final Duration FOR_EVER = Duration.ofDays(365_000);
    private static final Retention UNSET = new Retention(null, null);
    private static final Duration LOGS = Duration.ofDays(90);
    private static final Duration USAGE = Duration.ofDays(400);
    /** For the folder of a store that is elsewhere, which holds only copies. */
    private static final Duration COPIES = Duration.ofDays(7);
    /** For the part of a large file that a process left when it was killed. */
    private static final Duration PARTS = Duration.ofDays(7);

    /** What the variables set, if either does. Throws {@link BadValue}. */
    public static Optional<Retention> fromEnvironment(Map<String, String> env) {
        Optional<Duration> logs = setting(env, "STOKER_RETENTION");
        Optional<Duration> usage = setting(env, "STOKER_USAGE_RETENTION");
        return logs.or(() -> usage).map(any -> new Retention(logs.orElse(null), usage.orElse(null)));
    }

    private static Optional<Duration> setting(Map<String, String> env, String name) {
        try {
            Optional<Duration> kept = Optional.ofNullable(env.get(name))
                    .filter(text -> !text.isEmpty())
                    .map(text -> text.equals("forever") ? FOR_EVER : Durations.parse(text));
            if (kept.filter(Duration::isZero).isPresent()) {
                throw new BadValue("0 would keep nothing", "write forever to keep everything");
            }
            return kept;
        } catch (BadValue e) {
            throw e.at(name);
        }
    }

    /** Deletes each file that has not changed for as long as its kind is kept. Shipped files have {@link ShippedRetention}. */
    public static void prune(Store store, Optional<Retention> set, Instant now) throws IOException {
        Path file = store.layout().retention();
        store.mirror().pull(file);
        Retention stored = stored(file, set);
        Duration logs = set.map(Retention::logs).orElse(requireNonNullElse(stored.logs, LOGS));
        Duration usage = set.map(Retention::usage).orElse(requireNonNullElse(stored.usage, USAGE));
        if (set.isPresent()) {
            store.writeJson(file, new Retention(logs, usage));
            store.mirror().push(file);
        }
        Remote remote = store.mirror().remote();
        Map<Path, Duration> kinds = Map.of(
                store.runs(), logs, store.events(), logs, store.usage(), usage, store.shares(), logs.plus(usage));
        for (Map.Entry<Path, Duration> kind : kinds.entrySet()) {
            Instant cut = now.minus(kind.getValue());
            pruneFolder(kind.getKey(), remote == null ? cut : Collections.max(List.of(cut, now.minus(COPIES))), true);
            if (remote != null) {
                for (Remote.Entry entry : remote.list(kind.getKey().getFileName() + "/")) {
                    if (entry.changedAt().isBefore(cut)) {
                        remote.delete(entry.key());
                    }
                }
            }
        }
        if (remote != null) {
            // Shipped files stay there for good. A copy goes only once it is sure to be one.
            store.mirror().push(store.files());
            pruneFolder(store.files(), now.minus(COPIES), true);
        } else {
            pruneParts(store.files(), now.minus(PARTS));
        }
    }

    private static void pruneParts(Path folder, Instant cut) throws IOException {
        for (Path file : Disk.listWithPartialFiles(folder)) {
            if (Disk.isPartial(file)) {
                pruneFolder(file, cut, false);
            }
        }
    }

    /** A damaged file may have said "forever", so the defaults cannot stand in for it. */
    private static Retention stored(Path file, Optional<Retention> set) {
        Optional<Retention> stored = Disk.readJson(file, Retention.class);
        boolean replaced =
                set.filter(given -> given.logs != null && given.usage != null).isPresent();
        if (stored.isEmpty() && !replaced && Disk.attributes(file).isPresent()) {
            throw new Refused(
                    file.getFileName() + " is damaged; delete it, or set STOKER_RETENTION and STOKER_USAGE_RETENTION");
        }
        return stored.orElse(UNSET);
    }

    private static void pruneFolder(Path path, Instant cut, boolean top) throws IOException {
        try {
            boolean old = Files.getLastModifiedTime(path, LinkOption.NOFOLLOW_LINKS)
                    .toInstant()
                    .isBefore(cut);
            if (Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)) {
                try (DirectoryStream<Path> entries = Files.newDirectoryStream(path)) {
                    for (Path entry : entries) {
                        pruneFolder(entry, cut, false);
                    }
                }
            }
            if (old && !top) {
                Files.delete(path);
            }
        } catch (NoSuchFileException | DirectoryNotEmptyException e) {
            // Another worker was first, or the folder is still in use.
        }
    }
}
