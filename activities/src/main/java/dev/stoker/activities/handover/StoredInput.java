package dev.stoker.activities.handover;

import dev.stoker.activities.store.ArtifactStore;
import dev.stoker.activities.transfer.HelperFailure;
import dev.stoker.activities.transfer.Packed;
import dev.stoker.definitions.run.Artifact;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.NoSuchFileException;
import java.security.MessageDigest;

/** An input's packed bytes. It throws a {@link HelperFailure} in place of the last of them if they are not what was stored. */
public final class StoredInput extends InputStream {
    private final String path;
    private final Artifact artifact;
    private final InputStream in;
    private final MessageDigest digest = Packed.newDigest();
    private long left;

    public StoredInput(ArtifactStore store, String path, Artifact artifact) throws IOException {
        this.path = path;
        this.artifact = artifact;
        this.left = artifact.size();
        try {
            this.in = store.read(artifact.key());
        } catch (NoSuchFileException e) {
            throw HelperFailure.gone(path);
        }
    }

    public static Packed packed(Artifact artifact) {
        return new Packed(artifact.sha256(), artifact.size());
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public int read(byte[] bytes, int offset, int length) throws IOException {
        if (left == 0) {
            return -1;
        }
        int count = in.read(bytes, offset, (int) Math.min(length, left));
        if (count < 0) {
            throw HelperFailure.damaged(path, "it is cut short");
        }
        digest.update(bytes, offset, count);
        left -= count;
        if (left == 0) {
            check();
        }
        return count;
    }

    private void check() throws IOException {
        String found = Packed.hex(digest);
        if (in.read() >= 0) {
            throw HelperFailure.damaged(path, "it goes on after its end");
        } else if (!found.equals(artifact.sha256())) {
            throw HelperFailure.damaged(path, "its SHA-256 is " + found + ", not " + artifact.sha256());
        }
    }

    @Override
    public void close() throws IOException {
        in.close();
    }
}
