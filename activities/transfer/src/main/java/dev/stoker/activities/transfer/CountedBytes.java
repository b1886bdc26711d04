package dev.stoker.activities.transfer;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;

/** The next so many bytes of a stream. If that ends sooner, its sender has gone, which is not damage to the bytes. */
final class CountedBytes extends InputStream {
    private final InputStream in;
    private long left;

    CountedBytes(InputStream in, long count) {
        this.in = in;
        this.left = count;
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
            throw new EOFException("the input ended " + left + " bytes early");
        }
        left -= count;
        return count;
    }

    void discard() throws IOException {
        byte[] buffer = new byte[Packer.BUFFER];
        while (left > 0) {
            TarHeaders.exactly(this, buffer, (int) Math.min(left, buffer.length));
        }
    }
}
