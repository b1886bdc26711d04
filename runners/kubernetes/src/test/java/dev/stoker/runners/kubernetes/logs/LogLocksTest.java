package dev.stoker.runners.kubernetes.logs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Texts;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LogLocksTest {
    private Store store;

    @BeforeEach
    void open(@TempDir Path folder) throws IOException {
        store = new Store(folder);
        store.create(store.runs());
    }

    private Path log(int number) {
        return store.runs().resolve(number + ".log");
    }

    /** A file system that allows only so many locks on a file. */
    private static LogLocks.Locker allowing(int limit) {
        List<FileLock> given = new ArrayList<>();
        return (file, position) -> {
            if (given.stream()
                            .filter(lock -> lock.isValid() && lock.channel().equals(file))
                            .count()
                    >= limit) {
                throw new IOException("Disk quota exceeded");
            }
            FileLock lock = file.tryLock(position, 1, false);
            given.add(lock);
            return lock;
        };
    }

    @Test
    void moreLogsThanOneFileHasLocksEachGetOneWriter() throws IOException {
        LogLocks first = new LogLocks(store, allowing(512));
        LogLocks second = new LogLocks(store);
        List<Closeable> held = new ArrayList<>();
        for (int number = 0; number < 600; number++) {
            held.add(first.tryLock(log(number)));
            assertThat(second.tryLock(log(number))).isNull();
        }
        assertThat(held).doesNotContainNull();

        for (int number : List.of(0, 599)) {
            held.get(number).close();
            assertThat(second.tryLock(log(number))).isNotNull();
        }
    }

    @Test
    void aReleasedWorkerAndThisOneKeepEachOtherOut() throws IOException {
        LogLocks locks = new LogLocks(store);
        long position = Long.parseLong(Texts.hash("1.log", 12), 16);
        try (FileChannel released =
                FileChannel.open(store.locks(), StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
            FileLock theirs = released.lock(position, 1, false);
            assertThat(locks.tryLock(log(1))).isNull();
            theirs.release();

            try (Closeable ours = locks.tryLock(log(1))) {
                assertThat(ours).isNotNull();
                assertThatThrownBy(() -> released.tryLock(position, 1, false))
                        .isInstanceOf(OverlappingFileLockException.class);
            }
            assertThat(released.tryLock(position, 1, false)).isNotNull();
        }
    }

    @Test
    void aFileSystemWithNoLocksIsAnError() {
        assertThatThrownBy(() -> new LogLocks(store, allowing(0)).tryLock(log(1)))
                .isInstanceOf(IOException.class);
    }
}
