package dev.stoker.activities.store;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.support.Disk;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;

/**
 * A place that holds a store for several machines. Keys are paths below the store's root. A remote failure is
 * {@link Unavailable} if it is transient and {@link Refused} if not; an {@link IOException} is about this machine's files.
 */
public interface Remote extends AutoCloseable {
    record Entry(String key, long size, Instant changedAt) {}

    /** Writes a file's bytes. It may close the stream. */
    interface Content<T> {
        T writeTo(OutputStream out) throws IOException;
    }

    /** Every file whose key starts with the prefix. */
    List<Entry> list(String prefix) throws IOException;

    /** Throws {@link NoSuchFileException} if there is no such key. */
    void get(String key, Path target) throws IOException;

    void put(String key, Path source) throws IOException;

    /** As {@link #get}, for a file that this machine is not to keep. By default it passes through a temporary file. */
    default InputStream open(String key) throws IOException {
        Path folder = Files.createTempDirectory("stoker-");
        try {
            get(key, folder.resolve("content"));
            return Files.newInputStream(folder.resolve("content"));
        } finally {
            Disk.deleteTree(folder);
        }
    }

    /** Stores all that {@code content} writes, or nothing if it throws. By default it passes through a temporary file. */
    default <T> T write(String key, Content<T> content) throws IOException {
        Path file = Files.createTempFile("stoker-", null);
        try {
            T result;
            try (OutputStream out = Files.newOutputStream(file)) {
                result = content.writeTo(out);
            }
            put(key, file);
            return result;
        } finally {
            Files.delete(file);
        }
    }

    void delete(String key) throws IOException;

    @Override
    void close();
}
