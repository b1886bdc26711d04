package dev.stoker.activities.store;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.support.Disk;
import dev.stoker.activities.support.Threads;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a store's folder and its {@link Remote} in step. Everything is read and written in the folder; writers then
 * push, and readers first pull. Logs only grow, so of two copies the longer is the newer.
 */
public record Mirror(Store store, @Nullable Remote remote) {
    /** Apart from the pushes' threads, so that no reader waits behind a run's large logs. */
    private static final ExecutorService PULLS = Executors.newFixedThreadPool(8, Threads.named("store-pull"));

    private static final Pushes PUSHES = new Pushes(Duration.ofSeconds(10));

    /** Sends a file, or all below a folder, unless the remote has as much. It throws as a {@link Remote} does. */
    public void push(Path path) throws IOException {
        if (remote == null || Disk.attributes(path).isEmpty()) {
            return;
        }
        Map<String, Long> remoteSizes = new HashMap<>();
        remote.list(prefix(path)).forEach(entry -> remoteSizes.put(entry.key(), entry.size()));
        for (Remote.Entry local : store.entries(path)) {
            if (StoreLayout.isRewritten(local.key()) || remoteSizes.getOrDefault(local.key(), -1L) < local.size()) {
                remote.put(local.key(), store.root().resolve(local.key()));
            }
        }
    }

    /** As {@link #push}, but if it throws {@link Unavailable} the push is retried in the background. */
    public void pushOrRetry(Path path) throws IOException {
        try {
            push(path);
        } catch (Unavailable e) {
            var unused = pushOrWarn(path);
            throw e;
        }
    }

    /**
     * Pushes in the background, for callers that must not fail because of the store. It completes after one try, and never
     * exceptionally. A transient failure is retried afterwards.
     */
    public CompletableFuture<Void> pushOrWarn(Path... paths) {
        return remote == null
                ? CompletableFuture.completedFuture(null)
                : CompletableFuture.allOf(
                        Stream.of(paths).map(path -> PUSHES.add(this, path)).toArray(CompletableFuture[]::new));
    }

    /** Fetches the wanted files whose paths start as {@code start} does. Throws {@link Unavailable} or {@link Refused}. */
    public void pull(Path start, Predicate<Path> wanted) {
        if (remote == null) {
            return;
        }
        try {
            List<String> keys = remote.list(key(start)).stream()
                    .filter(entry -> needsFetch(entry, wanted))
                    .map(Remote.Entry::key)
                    .toList();
            Executor threads = keys.size() == 1 ? Runnable::run : PULLS;
            keys.stream()
                    .map(key -> CompletableFuture.runAsync(() -> fetch(key), threads))
                    .toList()
                    .forEach(CompletableFuture::join);
        } catch (IOException e) {
            throw Disk.classify("cannot read the store", e);
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        }
    }

    public void pull(Path start) {
        pull(start, file -> true);
    }

    /** The size of a file that never changes, without fetching it. Empty if neither the folder nor the remote has it. */
    Optional<Long> size(Path file) {
        if (Disk.isFile(file)) {
            return Optional.of(file.toFile().length());
        } else if (remote == null) {
            return Optional.empty();
        }
        try {
            return remote.list(key(file)).stream()
                    .filter(entry -> entry.key().equals(key(file)))
                    .map(Remote.Entry::size)
                    .findFirst();
        } catch (IOException e) {
            throw Disk.classify("cannot read the store", e);
        }
    }

    private boolean needsFetch(Remote.Entry entry, Predicate<Path> wanted) {
        Path file = store.file(entry.key()).orElse(null);
        if (file == null || !wanted.test(file)) {
            return false;
        }
        return StoreLayout.isRewritten(entry.key())
                || !Files.exists(file)
                || file.toFile().length() < entry.size();
    }

    private void fetch(String key) {
        Path file = store.file(key).orElseThrow();
        try {
            Path part = store.part(file);
            try {
                requireNonNull(remote).get(key, part);
                Files.move(part, file, StandardCopyOption.ATOMIC_MOVE);
            } catch (NoSuchFileException e) {
                // It was removed after it was listed.
            } finally {
                Files.deleteIfExists(part);
            }
        } catch (IOException e) {
            throw Disk.classify("cannot copy " + key + " from the store", e);
        }
    }

    private String prefix(Path path) {
        return key(path) + (Files.isDirectory(path) ? "/" : "");
    }

    private String key(Path path) {
        return store.layout().keyOf(path);
    }
}
