package dev.stoker.activities.retention;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.Refused;
import dev.stoker.activities.store.Remote;
import dev.stoker.activities.store.Store;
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
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How long the store keeps things. The setting is saved in the store, so that a process that lacks the variables never prunes sooner. */
public record Retention(@Nullable Duration logs, @Nullable Duration usage) {

    private static final Duration FOR_EVER = Duration.ofDays(365_000);
    private static final Retention UNSET = new Retention(null, null);
    private static final Duration DEFAULT_LOGS = Duration.ofDays(90);
    private static final Duration DEFAULT_USAGE = Duration.ofDays(400);
    /** For this machine's copy of a remote store. */
    private static final Duration COPIES = Duration.ofDays(7);
    /** For the part of a large file that a process left when it was killed. */
    private static final Duration PARTIAL_FILES = Duration.ofDays(7);

    /** The calendar's deploys and versions are not among these, and are kept for good. */
    private static final List<String> CALENDAR_KINDS = List.of("days", "readers", "events", "fired", "held", "late");

    /** A worker that removes one of these cannot remove the copies that other machines have of it. */
    private static final List<String> PASSING_CALENDAR_KINDS = List.of("heartbeats", "backfills");

    private static final Duration WAIT_NOTES = Duration.ofDays(1);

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

    /** Deletes each file that has not changed for as long as its kind is kept. Shipped files have {@link ShippedRetention}, and artifacts {@link ArtifactRetention}. */
    public static void prune(Store store, Optional<Retention> configured, Instant now) throws IOException {
        Path file = store.layout().retention();
        Retention inForce = inForce(store, configured);
        Duration logs = requireNonNull(inForce.logs);
        Duration usage = requireNonNull(inForce.usage);
        if (configured.isPresent()) {
            store.writeJson(file, inForce);
            store.mirror().push(file);
        }
        Remote remote = store.mirror().remote();
        Map<Path, Duration> kinds = new HashMap<>(Map.of(
                store.runs(), logs, store.events(), logs, store.usage(), usage, store.shares(), logs.plus(usage)));
        CALENDAR_KINDS.forEach(kind -> kinds.put(store.layout().calendar(kind), inForce.longer()));
        kinds.put(store.layout().calendar("waits"), WAIT_NOTES);
        for (Map.Entry<Path, Duration> kind : kinds.entrySet()) {
            Instant cutoff = now.minus(kind.getValue());
            pruneFolder(
                    kind.getKey(), remote == null ? cutoff : Collections.max(List.of(cutoff, now.minus(COPIES))), true);
            if (remote != null) {
                for (Remote.Entry entry : remote.list(store.layout().keyOf(kind.getKey()) + "/")) {
                    if (entry.changedAt().isBefore(cutoff)) {
                        remote.delete(entry.key());
                    }
                }
            }
        }
        if (remote != null) {
            for (String kind : PASSING_CALENDAR_KINDS) {
                pruneFolder(store.layout().calendar(kind), now.minus(COPIES), true);
            }
            // A remote keeps shipped files for good. They are pushed first, so that the only copy is never deleted.
            store.mirror().push(store.files());
            pruneFolder(store.files(), now.minus(COPIES), true);
        } else {
            prunePartialFiles(store.files(), now.minus(PARTIAL_FILES));
        }
    }

    /** How long the calendar keeps its entries and events. */
    public static Duration ofCalendar(Store store, Optional<Retention> configured) {
        return inForce(store, configured).longer();
    }

    /** How long a closed run is kept. */
    static Duration ofLogs(Store store, Optional<Retention> configured) {
        return requireNonNull(inForce(store, configured).logs);
    }

    private Duration longer() {
        return Collections.max(List.of(requireNonNull(logs), requireNonNull(usage)));
    }

    private static Retention inForce(Store store, Optional<Retention> configured) {
        Path file = store.layout().retention();
        store.mirror().pull(file);
        Retention stored = stored(file, configured);
        return new Retention(
                configured.map(Retention::logs).orElse(requireNonNullElse(stored.logs, DEFAULT_LOGS)),
                configured.map(Retention::usage).orElse(requireNonNullElse(stored.usage, DEFAULT_USAGE)));
    }

    private static void prunePartialFiles(Path folder, Instant cutoff) throws IOException {
        for (Path file : Disk.listWithPartialFiles(folder)) {
            if (Disk.isPartial(file)) {
                pruneFolder(file, cutoff, false);
            }
        }
    }

    /** A damaged file may have said "forever", so the defaults cannot stand in for it. */
    private static Retention stored(Path file, Optional<Retention> configured) {
        Optional<Retention> stored = Disk.readJson(file, Retention.class);
        boolean replaced = configured
                .filter(given -> given.logs != null && given.usage != null)
                .isPresent();
        if (stored.isEmpty() && !replaced && Disk.attributes(file).isPresent()) {
            throw new Refused(
                    file.getFileName() + " is damaged; delete it, or set STOKER_RETENTION and STOKER_USAGE_RETENTION");
        }
        return stored.orElse(UNSET);
    }

    private static void pruneFolder(Path path, Instant cutoff, boolean isRoot) throws IOException {
        try {
            boolean old = Files.getLastModifiedTime(path, LinkOption.NOFOLLOW_LINKS)
                    .toInstant()
                    .isBefore(cutoff);
            if (Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)) {
                try (DirectoryStream<Path> entries = Files.newDirectoryStream(path)) {
                    for (Path entry : entries) {
                        pruneFolder(entry, cutoff, false);
                    }
                }
            }
            if (old && !isRoot) {
                Files.delete(path);
            }
        } catch (NoSuchFileException | DirectoryNotEmptyException e) {
            // Another worker was first, or the folder is still in use.
        }
    }
}
