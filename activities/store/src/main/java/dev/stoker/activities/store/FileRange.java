package dev.stoker.activities.store;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import software.amazon.awssdk.core.sync.RequestBody;

/** Part of an open file, as the body of a request. */
record FileRange(FileChannel file, long start, long length) {
    static final String CONTENT_TYPE = "application/octet-stream";

    /** The SDK reads the body again for each retry, so none of it is held in memory. */
    RequestBody body() {
        return RequestBody.fromContentProvider(() -> new RangeStream(), length, CONTENT_TYPE);
    }

    /** Closing it leaves the file open, for retries and other ranges. */
    private final class RangeStream extends InputStream {
        private long done;

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
        }

        @Override
        public int read(byte[] target, int offset, int wanted) throws IOException {
            if (wanted == 0) {
                return 0;
            } else if (done == length()) {
                return -1;
            }
            ByteBuffer buffer = ByteBuffer.wrap(target, offset, (int) Math.min(wanted, length() - done));
            int count = file().read(buffer, start() + done);
            if (count < 0) {
                throw new EOFException("the file became shorter while it was being uploaded");
            }
            done += count;
            return count;
        }
    }
}
