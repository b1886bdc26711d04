package dev.stoker.runners.kubernetes.logs;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Texts;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Keeps two workers that share a store from writing one log. A lock is one byte of a file, and ends with its process.
 *
 * <p>Amazon EFS allows 512 locks on a file, so they are spread over several. Older workers know only the common file, so the
 * same byte is locked there too, for as long as the file system allows it.
 */
final class LogLocks {
    /** All workers must agree on this. */
    private static final int FILES = 32;

    /** The file system's part, as in {@link FileChannel#tryLock}. */
    interface Locker {
        @Nullable
        FileLock tryLock(FileChannel file, long position) throws IOException;
    }

    private final Store store;
    private final Locker locker;

    /** They stay open, since closing a file drops every lock that the process has on it. */
    private final Map<Path, FileChannel> channels = new HashMap<>();

    LogLocks(Store store) {
        this(store, (file, position) -> file.tryLock(position, 1, false));
    }

    LogLocks(Store store, Locker locker) {
        this.store = store;
        this.locker = locker;
    }

    /** Null if another writer has the log. */
    synchronized @Nullable Closeable tryLock(Path log) throws IOException {
        long position = Long.parseLong(Texts.hash(store.runs().relativize(log).toString(), 12), 16);
        FileChannel commonFile = open(store.locks());
        FileLock spread = tryLock(open(store.logLocks().resolve(String.valueOf(position % FILES))), position);
        if (spread == null) {
            return null;
        }
        FileLock common;
        try {
            common = tryLock(commonFile, position);
        } catch (ClosedChannelException e) {
            spread.release();
            throw e;
        } catch (IOException e) {
            // Locks work here, as the first one shows, so the common file has as many as it can take.
            LoggerFactory.getLogger(LogLocks.class).debug("{} takes no more locks: {}", store.locks(), Texts.reason(e));
            return spread::release;
        }
        if (common == null) {
            spread.release();
            return null;
        }
        return () -> {
            try (spread) {
                common.release();
            }
        };
    }

    private @Nullable FileLock tryLock(FileChannel file, long position) throws IOException {
        try {
            return locker.tryLock(file, position);
        } catch (OverlappingFileLockException e) {
            return null;
        }
    }

    private FileChannel open(Path file) throws IOException {
        FileChannel channel = channels.get(file);
        if (channel == null || !channel.isOpen()) {
            store.create(requireNonNull(file.getParent()));
            channel = FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
            channels.put(file, channel);
        }
        return channel;
    }
}
