package dev.stoker.activities.store;

import static java.util.stream.Collectors.toSet;

import dev.stoker.activities.Refused;
import dev.stoker.activities.support.Disk;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Artifact;
import dev.stoker.workflows.state.AttemptRef;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * The stored bytes of artifacts. They are streamed to and from the store's folder or its remote, and this machine keeps no
 * copy. Methods throw as a {@link Remote} does.
 */
public record ArtifactStore(Store store) {
    private static final int BUFFER_BYTES = 1 << 16;

    /** Where the attempt's artifact of this name belongs. */
    public String key(AttemptRef attempt, String name) {
        return store.layout().keyOf(store.layout().artifact(attempt, name));
    }

    /** Stores all that {@code content} writes, or nothing if it throws. Returns what it returns. */
    public <T> T write(String key, Remote.Content<T> content) throws IOException {
        Path file = file(key);
        Remote remote = store.mirror().remote();
        if (remote != null) {
            return remote.write(key, content);
        }
        Path part = store.part(file);
        try {
            T result;
            try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(part), BUFFER_BYTES)) {
                result = content.writeTo(out);
            }
            Files.move(part, file, StandardCopyOption.ATOMIC_MOVE);
            return result;
        } finally {
            Files.deleteIfExists(part);
        }
    }

    /** Throws {@link NoSuchFileException} if it is gone. The caller checks the digest. */
    public InputStream read(String key) throws IOException {
        Path file = file(key);
        Remote remote = store.mirror().remote();
        return remote == null ? Files.newInputStream(file) : remote.open(key);
    }

    /** The number of stored bytes, or empty if it is gone. */
    public Optional<Long> size(String key) throws IOException {
        return find(file(key)).map(Remote.Entry::size);
    }

    /** Those that the store has, at their full size. It takes one listing for each run that made any. */
    public Set<Artifact> present(Collection<Artifact> artifacts) throws IOException {
        Path root = store.layout().artifacts();
        Set<Path> runs = artifacts.stream()
                .map(artifact -> root.relativize(file(artifact.key())).getName(0))
                .collect(toSet());
        Map<String, Long> sizes = new HashMap<>();
        for (Path run : runs) {
            list(root.resolve(run)).forEach(entry -> sizes.put(entry.key(), entry.size()));
        }
        return artifacts.stream()
                .filter(artifact -> sizes.getOrDefault(artifact.key(), -1L) == artifact.size())
                .collect(toSet());
    }

    /** Looks for any file of the store where it is kept, and not among this machine's copies. */
    public Optional<Remote.Entry> find(Path file) throws IOException {
        String key = store.layout().keyOf(file);
        Remote remote = store.mirror().remote();
        return (remote == null ? store.entries(file) : remote.list(key))
                .stream().filter(entry -> entry.key().equals(key)).findFirst();
    }

    /** The files below a folder. */
    public List<Remote.Entry> list(Path folder) throws IOException {
        Remote remote = store.mirror().remote();
        return remote == null
                ? store.entries(folder)
                : remote.list(store.layout().keyOf(folder) + "/");
    }

    /** Removes a folder and all in it. */
    public void delete(Path folder) throws IOException {
        Remote remote = store.mirror().remote();
        if (remote == null) {
            Disk.deleteTree(folder);
            return;
        }
        for (Remote.Entry entry : list(folder)) {
            remote.delete(entry.key());
        }
    }

    Path file(String key) {
        return store.file(key)
                .filter(file -> file.startsWith(store.layout().artifacts()))
                .orElseThrow(() -> new Refused(Texts.quote(key) + " is not the key of an artifact"));
    }
}
