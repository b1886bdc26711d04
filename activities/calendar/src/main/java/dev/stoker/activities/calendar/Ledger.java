package dev.stoker.activities.calendar;

import com.google.common.base.Strings;
import dev.stoker.activities.Refused;
import dev.stoker.activities.store.Remote;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Disk;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Names;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A tree of JSON files that are written once and never changed, so that workers need no lock to share it. With a remote
 * store, the remote's listing is the truth and this machine's folder is a cache. Methods throw {@link Unavailable} or {@link Refused}.
 */
final class Ledger {
    private static final String SUFFIX = ".json";
    private final Store store;
    private final Path root;
    private final @Nullable Remote remote;

    Ledger(Store store, String kind, String temporalNamespace) {
        this.store = store;
        this.root = store.layout().calendar(kind).resolve(Names.label(temporalNamespace));
        this.remote = store.mirror().remote();
    }

    /** A time as part of a key. Keys that differ only in it sort by it. */
    static String stamp(Instant time) {
        return Strings.padStart(String.valueOf(time.toEpochMilli()), 14, '0');
    }

    static String lastPart(String key) {
        return key.substring(key.lastIndexOf('/') + 1);
    }

    /** The keys at any depth below a folder, in order. The folder "" is the root. */
    List<String> keys(String folder) {
        List<String> keys = new ArrayList<>();
        String prefix = folder.isEmpty() ? "" : folder + "/";
        try {
            if (remote == null) {
                walk(root.resolve(folder), prefix, keys);
            } else {
                String base = store.layout().keyOf(root) + "/";
                for (Remote.Entry entry : remote.list(base + prefix)) {
                    if (entry.key().endsWith(SUFFIX) && store.file(entry.key()).isPresent()) {
                        keys.add(withoutSuffix(entry.key().substring(base.length())));
                    }
                }
            }
        } catch (IOException e) {
            throw Disk.classify("cannot read the calendar in " + store, e);
        }
        Collections.sort(keys);
        return keys;
    }

    /** A name tells a file from a folder, which saves asking the disk about each. */
    private static void walk(Path folder, String prefix, List<String> keys) throws IOException {
        try (DirectoryStream<Path> entries = Files.newDirectoryStream(folder)) {
            for (Path entry : entries) {
                String name = entry.getFileName().toString();
                if (name.endsWith(SUFFIX)) {
                    keys.add(prefix + withoutSuffix(name));
                } else if (!name.startsWith(".")) {
                    walk(entry, prefix + name + "/", keys);
                }
            }
        } catch (NoSuchFileException | NotDirectoryException e) {
            // Nothing has been recorded there.
        }
    }

    private static String withoutSuffix(String name) {
        return name.substring(0, name.length() - SUFFIX.length());
    }

    /** A user's name as a folder, which must not look like a file. */
    static String folderOf(String name) {
        String label = Names.label(name);
        return label.endsWith(SUFFIX) ? label + "-" : label;
    }

    /** Copies these keys of one folder from the remote side by side, so that reading them is quick. */
    void prefetch(String folder, Collection<String> keys) {
        if (remote == null) {
            return;
        }
        Set<Path> missing = keys.stream()
                .map(this::file)
                .filter(file -> !Files.exists(file))
                .collect(Collectors.toSet());
        if (missing.size() > 1) {
            store.mirror().pull(root.resolve(folder), missing::contains);
        }
    }

    /** Empty only if there is no such file. */
    <T> Optional<T> read(String key, Class<T> type) {
        Path file = file(key);
        try {
            if (remote != null && !Files.exists(file)) {
                fetch(remote, file);
            }
            return Optional.of(Json.read(Files.readString(file), type));
        } catch (NoSuchFileException e) {
            return Optional.empty();
        } catch (BadValue e) {
            throw new Refused(
                    store.layout().keyOf(file) + " in the store " + store + " is damaged; restore or delete it");
        } catch (IOException e) {
            throw Disk.classify("cannot read " + file, e);
        }
    }

    /** The same, but a file that is damaged or that may not be read goes to {@code unreadable} and counts as absent. */
    <T> Optional<T> read(String key, Class<T> type, Consumer<Refused> unreadable) {
        try {
            return read(key, type);
        } catch (Refused e) {
            unreadable.accept(e);
            return Optional.empty();
        }
    }

    private void fetch(Remote from, Path file) throws IOException {
        Path part = store.part(file);
        try {
            from.get(store.layout().keyOf(file), part);
            Files.move(part, file, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(part);
        }
    }

    /** The remote gets it first, so that the cache never holds what the remote lacks. */
    void put(String key, Object value) {
        Path file = file(key);
        try {
            Path part = Files.writeString(store.part(file), Json.write(value));
            try {
                if (remote != null) {
                    remote.put(store.layout().keyOf(file), part);
                }
                Files.move(part, file, StandardCopyOption.ATOMIC_MOVE);
            } finally {
                Files.deleteIfExists(part);
            }
        } catch (IOException e) {
            throw Disk.classify("cannot write " + file, e);
        }
    }

    /**
     * For a file that only retention deletes. It is not sent again if this machine has a copy, so that an activity with more
     * to send than its timeout allows gets further with each try.
     */
    void putOnce(String key, Object value) {
        if (remote == null || !Files.exists(file(key))) {
            put(key, value);
        }
    }

    void delete(String key) {
        Path file = file(key);
        try {
            if (remote != null) {
                remote.delete(store.layout().keyOf(file));
            }
            Files.deleteIfExists(file);
        } catch (IOException e) {
            throw Disk.classify("cannot delete " + file, e);
        }
    }

    private Path file(String key) {
        return root.resolve(key + SUFFIX);
    }

    /** Every file below a folder. */
    <T> List<T> readAll(String folder, Class<T> type) {
        return keys(folder).stream().flatMap(key -> read(key, type).stream()).toList();
    }
}
