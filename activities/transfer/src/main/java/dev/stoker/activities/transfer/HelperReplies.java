package dev.stoker.activities.transfer;

import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;

/**
 * Reads a helper's half of the {@link HelperProtocol}. A step can replace its helper, so nothing that it says can make
 * this hold or store more than was agreed. Each method throws the {@link HelperFailure} that the helper reports.
 */
public final class HelperReplies {
    private static final int MOST_BEFORE_GREETING = 64 * 1024;
    private static final int LONGEST_TAG = 256;

    /** Signs a request for one part of an object. Parts count from 1. */
    public interface Signer {
        String url(int part, int length) throws IOException;
    }

    /** What an artifact will be once it is packed. */
    public static final class Checked {
        public final long size;
        public final boolean folder;

        Checked(long size, boolean folder) {
            this.size = size;
            this.folder = folder;
        }
    }

    private final DataInputStream in;
    private final byte[] buffer = new byte[Packer.BUFFER];
    private boolean greeted;

    public HelperReplies(InputStream in) {
        this.in = new DataInputStream(in);
    }

    public void done() throws IOException {
        expect(HelperProtocol.DONE, next());
    }

    public Checked checked() throws IOException {
        expect(HelperProtocol.SIZE, next());
        return new Checked(in.readLong(), in.readBoolean());
    }

    /** Answers each request for a URL, until the helper is done. */
    public void sign(HelperRequests requests, Signer signer) throws IOException {
        int code = next();
        while (code == HelperProtocol.NEED_URL) {
            requests.url(signer.url(in.readInt(), in.readInt()));
            code = next();
        }
        expect(HelperProtocol.DONE, code);
    }

    /** Copies the helper's data until it is done, and returns how many bytes that was. */
    public long copy(OutputStream out, long most) throws IOException {
        long total = 0;
        int code = next();
        while (code == HelperProtocol.DATA) {
            if (Thread.interrupted()) {
                throw new InterruptedIOException();
            }
            int length = in.readInt();
            total += length;
            if (length <= 0 || length > buffer.length || total > most) {
                throw new IOException("the helper sent more than it had announced");
            }
            in.readFully(buffer, 0, length);
            out.write(buffer, 0, length);
            code = next();
        }
        expect(HelperProtocol.DONE, code);
        return total;
    }

    /** Copies what was asked for of a file. Returns false if that is missing or unreadable. */
    public boolean file(OutputStream out, long most) throws IOException {
        copy(out, most);
        return in.readBoolean();
    }

    public String digest() throws IOException {
        String digest = in.readUTF();
        if (!digest.matches("[0-9a-f]{64}")) {
            throw notUnderstood();
        }
        return digest;
    }

    public List<String> tags(int parts) throws IOException {
        List<String> tags = new ArrayList<>();
        while (tags.size() < parts) {
            String tag = in.readUTF();
            if (tag.length() > LONGEST_TAG) {
                throw notUnderstood();
            }
            tags.add(tag);
        }
        return tags;
    }

    private int next() throws IOException {
        long last = 0;
        for (int count = 0; !greeted; count++) {
            if (count > MOST_BEFORE_GREETING) {
                throw notUnderstood();
            }
            last = last << 8 | in.readUnsignedByte();
            greeted = last == HelperProtocol.GREETING;
        }
        int code = in.readUnsignedByte();
        if (code != HelperProtocol.FAILED) {
            return code;
        }
        String named = in.readUTF();
        for (HelperFailure.Kind kind : HelperFailure.Kind.values()) {
            if (kind.name().equals(named)) {
                throw new HelperFailure(kind, in.readUTF());
            }
        }
        throw notUnderstood();
    }

    private static void expect(int wanted, int code) throws IOException {
        if (code != wanted) {
            throw notUnderstood();
        }
    }

    private static IOException notUnderstood() {
        return new IOException("the helper's answer cannot be understood");
    }
}
