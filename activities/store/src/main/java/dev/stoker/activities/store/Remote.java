package dev.stoker.activities.store;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import java.io.IOException;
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

    /** Every file whose key starts with the prefix. */
    List<Entry> list(String prefix) throws IOException;

    /** Throws {@link NoSuchFileException} if there is no such key. */
    void get(String key, Path target) throws IOException;

    void put(String key, Path source) throws IOException;

    void delete(String key) throws IOException;

    @Override
    void close();
}
