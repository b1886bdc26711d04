package dev.stoker.activities.store;

import static java.util.Objects.requireNonNull;

import com.google.common.hash.Hashing;
import com.google.common.io.MoreFiles;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.support.Disk;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.workflows.state.AttemptSpec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.slf4j.LoggerFactory;

/**
 * Shipped files by their hashes. Large ones travel only this way. Small ones are copied for a run that goes on after
 * Temporal has dropped the history that they came in.
 */
public record ShippedFiles(Store store) {
    /** How long a run's start waits for its small files to be uploaded. The upload goes on afterwards. */
    private static final Duration UPLOAD_WAIT = Duration.ofSeconds(3);

    public static String hash(Path file) throws IOException {
        return MoreFiles.asByteSource(file).hash(Hashing.sha256()).toString();
    }

    /** Copies a large file in, unless it is there. Throws {@link Refused} if it no longer has that hash. */
    public void put(Path source, String hash) throws IOException {
        Path target = store.files().resolve(hash);
        if (!Files.exists(target)) {
            Path part = Files.copy(source, store.part(target));
            if (!hash(part).equals(hash)) {
                Files.delete(part);
                throw new Refused(source + " changed while it was being shipped; try again");
            }
            Files.move(part, target, StandardCopyOption.ATOMIC_MOVE);
        }
        var unused = target.toFile().setLastModified(System.currentTimeMillis());
        store.mirror().push(target);
    }

    /**
     * For a run that is loading. Throws {@link Refused} if a large file has not reached this store, and
     * {@link Unavailable} if that cannot be known just now. Small files are in the history, so a failure to copy one is only logged.
     */
    public void keep(Loaded loaded) {
        Map<String, String> large = loaded.large();
        large.forEach(this::require);
        List<CompletableFuture<Void>> uploads = new ArrayList<>();
        loaded.definition().files().forEach((name, hash) -> {
            if (!large.containsKey(name)) {
                uploads.add(copy(hash, requireNonNull(loaded.contents().get(name))));
            }
        });
        CompletableFuture.allOf(uploads.toArray(CompletableFuture[]::new))
                .completeOnTimeout(null, UPLOAD_WAIT.toMillis(), TimeUnit.MILLISECONDS)
                .join();
    }

    /** Makes sure that the store has these small files, and returns their hashes by path. */
    public Map<String, String> keep(Map<String, byte[]> contents) throws IOException {
        Map<String, String> hashes = new TreeMap<>();
        for (Map.Entry<String, byte[]> file : contents.entrySet()) {
            String hash = Texts.hash(file.getValue());
            if (!Disk.isFile(path(hash))) {
                store.write(path(hash), file.getValue());
                store.mirror().pushOrRetry(path(hash));
            }
            hashes.put(file.getKey(), hash);
        }
        return hashes;
    }

    private CompletableFuture<Void> copy(String hash, byte[] content) {
        try {
            store.write(path(hash), content);
            return store.mirror().pushOrWarn(path(hash));
        } catch (IOException e) {
            LoggerFactory.getLogger(ShippedFiles.class)
                    .warn("cannot copy a shipped file to the store: {}", Texts.reason(e));
            return CompletableFuture.completedFuture(null);
        }
    }

    /** Where a large file is. Its retention counts from now. Throws {@link Refused} or {@link Unavailable}. */
    public Path require(String name, String hash) {
        return fetch(hash)
                .orElseThrow(
                        () -> new Refused(
                                "the file " + Texts.quote(name)
                                        + " is too large for Temporal, and it is not in the store " + store
                                        + "; give the command and the workers one store, or put the file in the image or behind a URI"));
    }

    /** A small file, from the store or else from the run's history. Throws {@link Refused} only if neither will ever give it. */
    public byte[] read(AttemptSpec.ShippedFile file, Supplier<byte[]> history) {
        RuntimeException storeFailure = null;
        try {
            Optional<byte[]> stored = find(file.hash());
            if (stored.isPresent()) {
                return stored.get();
            }
        } catch (Unavailable | Refused e) {
            storeFailure = e;
        }
        byte[] content;
        try {
            content = history.get();
        } catch (Refused e) {
            throw storeFailure == null ? e : storeFailure;
        }
        // The store is repaired now, because Temporal will not keep the history for ever.
        if (Texts.hash(content).equals(file.hash())) {
            var unused = copy(file.hash(), content);
        }
        return content;
    }

    /** A small file, unless it is missing or damaged. */
    public Optional<byte[]> find(String hash) {
        return fetch(hash)
                .flatMap(Disk::readBytes)
                .filter(content -> Texts.hash(content).equals(hash));
    }

    /** A file's size, unless it is missing. It fetches nothing. Throws {@link Refused} or {@link Unavailable}. */
    public Optional<Long> size(String hash) {
        return isHash(hash) ? store.mirror().size(path(hash)) : Optional.empty();
    }

    /** The hash comes from whoever started the run, and must not name any other file. */
    private static boolean isHash(String hash) {
        return hash.matches("\\p{XDigit}{64}");
    }

    private Optional<Path> fetch(String hash) {
        if (!isHash(hash)) {
            return Optional.empty();
        }
        Path file = path(hash);
        if (!Disk.isFile(file)) {
            store.mirror().pull(file);
        }
        var unused = file.toFile().setLastModified(System.currentTimeMillis());
        return Optional.of(file).filter(Disk::isFile);
    }

    private Path path(String hash) {
        return store.files().resolve(hash);
    }
}
