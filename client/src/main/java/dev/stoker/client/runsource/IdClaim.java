package dev.stoker.client.runsource;

import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Texts;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.StandardOpenOption;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reserves a run's id for this process, where there is no Temporal server to refuse a second run with it. It is a lock
 * on one byte of a file in the store, so it is taken atomically and is released however the process ends.
 */
public final class IdClaim implements AutoCloseable {
    public static final IdClaim NONE = new IdClaim(null);

    private static final Logger LOG = LoggerFactory.getLogger(IdClaim.class);

    /** The logs' locks are in another file, because closing any channel to a file drops all of a process's locks on it. */
    private static final String FILE = "ids.lock";

    private final @Nullable FileChannel channel;

    private IdClaim(@Nullable FileChannel channel) {
        this.channel = channel;
    }

    /** Empty if the id is reserved already. */
    static Optional<IdClaim> of(Store store, String id) {
        IdClaim claim = NONE;
        try {
            FileChannel channel = FileChannel.open(
                    store.create(store.root()).resolve(FILE), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
            claim = new IdClaim(channel);
            if (channel.tryLock(Long.parseLong(Texts.hash(id, 12), 16), 1, false) != null) {
                return Optional.of(claim);
            }
        } catch (OverlappingFileLockException e) {
            LOG.debug("this process has the id already");
        } catch (IOException e) {
            LOG.warn("cannot lock the id, so a run that starts just now could have it too: {}", Texts.reason(e));
            return Optional.of(claim);
        }
        claim.release();
        return Optional.empty();
    }

    /** It is safe to call this more than once. */
    public void release() {
        try {
            if (channel != null) {
                channel.close();
            }
        } catch (IOException e) {
            LOG.debug("the id stays locked until this process ends: {}", Texts.reason(e));
        }
    }

    @Override
    public void close() {
        release();
    }
}
