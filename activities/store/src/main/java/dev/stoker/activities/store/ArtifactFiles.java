package dev.stoker.activities.store;

import dev.stoker.activities.transfer.CannotPack;
import dev.stoker.activities.transfer.DamagedPack;
import dev.stoker.activities.transfer.Packed;
import dev.stoker.activities.transfer.Packer;
import dev.stoker.activities.transfer.Unpacker;
import dev.stoker.definitions.run.Artifact;
import dev.stoker.workflows.state.AttemptRef;
import java.io.FilterInputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.function.BooleanSupplier;

/**
 * Moves artifacts between the store and this machine's disk.
 *
 * @param stopped once it is true, a transfer under way ends with {@link InterruptedIOException}
 */
public record ArtifactFiles(ArtifactStore stored, BooleanSupplier stopped) {
    /** The store does not have what was saved. The message is a clause about the artifact, such as "is gone". */
    public static final class Lost extends IOException {
        private static final long serialVersionUID = 1;

        Lost(String message) {
            super(message);
        }
    }

    /** Throws {@link CannotPack} if what is at {@code source} cannot be an artifact. */
    public Artifact save(AttemptRef attempt, String name, Path source) throws IOException {
        String key = stored.key(attempt, name);
        Packed packed = stored.write(key, out -> Packer.pack(source, stoppable(out)));
        return new Artifact(key, packed.sha256(), packed.size(), Files.isDirectory(source, LinkOption.NOFOLLOW_LINKS));
    }

    /** Makes {@code target}, which must not exist, only if the digest is right. Throws {@link Lost}. */
    public void fetch(Artifact artifact, Path target) throws IOException {
        try (InputStream in = open(artifact)) {
            Unpacker.unpack(stoppable(in), target, artifact.sha256());
        } catch (DamagedPack e) {
            throw new Lost("is damaged in the store: " + e.getMessage());
        }
    }

    private InputStream open(Artifact artifact) throws IOException {
        try {
            return stored.read(artifact.key());
        } catch (NoSuchFileException e) {
            throw new Lost("is not in the store " + stored.store()
                    + ": retention has removed it, or it was saved in another store");
        }
    }

    private InputStream stoppable(InputStream source) {
        return new FilterInputStream(source) {
            @Override
            public int read(byte[] bytes, int offset, int length) throws IOException {
                checkNotStopped();
                return source.read(bytes, offset, length);
            }
        };
    }

    private OutputStream stoppable(OutputStream sink) {
        return new FilterOutputStream(sink) {
            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
                checkNotStopped();
                sink.write(bytes, offset, length);
            }
        };
    }

    private void checkNotStopped() throws InterruptedIOException {
        if (stopped.getAsBoolean()) {
            throw new InterruptedIOException("the transfer was stopped");
        }
    }
}
