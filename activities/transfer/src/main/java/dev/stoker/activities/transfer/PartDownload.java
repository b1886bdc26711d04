package dev.stoker.activities.transfer;

import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;

/** An object in a bucket, which is fetched in ranges a little ahead of its reader. */
final class PartDownload extends InputStream {
    static final int PART = 8 << 20;

    private static final int RANGE_NOT_SATISFIABLE = 416;

    private final String input;
    private final long size;
    private final HelperReplies.Signer signer;
    private final PartRequests<byte[]> requests = new PartRequests<>();
    private long requested;
    private byte[] part = new byte[0];
    private int at;

    PartDownload(String input, long size, HelperReplies.Signer signer) {
        this.input = input;
        this.size = size;
        this.signer = signer;
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public int read(byte[] bytes, int offset, int length) throws IOException {
        if (at == part.length) {
            while (requested < size && requests.count() < PartRequests.MEMORY / PART) {
                request();
            }
            if (requests.count() == 0) {
                return -1;
            }
            part = requests.next();
            at = 0;
        }
        int count = Math.min(length, part.length - at);
        System.arraycopy(part, at, bytes, offset, count);
        at += count;
        return count;
    }

    /** The first request after a part has been read takes over its buffer. */
    private void request() throws IOException {
        long start = requested;
        int length = (int) Math.min(PART, size - start);
        byte[] into = part.length == length ? part : new byte[length];
        part = new byte[0];
        requests.start(signer.url((int) (start / PART) + 1, length), connection -> get(connection, start, into));
        requested += length;
    }

    private byte[] get(HttpURLConnection connection, long start, byte[] into) throws IOException {
        if (into.length < size) {
            connection.setRequestProperty("Range", "bytes=" + start + "-" + (start + into.length - 1));
        }
        int status = connection.getResponseCode();
        if (status == HttpURLConnection.HTTP_NOT_FOUND) {
            HelperFailure refusal = PartRequests.refusal(connection);
            // Any other server that the address may lead to also answers 404.
            throw String.valueOf(refusal.getMessage()).endsWith("NoSuchKey") ? HelperFailure.gone(input) : refusal;
        } else if (status == RANGE_NOT_SATISFIABLE) {
            throw new DamagedPack("it is cut short");
        } else if (status != (into.length < size ? HttpURLConnection.HTTP_PARTIAL : HttpURLConnection.HTTP_OK)) {
            throw PartRequests.refusal(connection);
        }
        String stored = connection.getHeaderField(into.length < size ? "Content-Range" : "Content-Length");
        if (stored != null && !stored.replaceFirst(".*/", "").equals(String.valueOf(size))) {
            throw new DamagedPack("it has " + stored.replaceFirst(".*/", "") + " bytes, not " + size);
        }
        try (DataInputStream body = new DataInputStream(connection.getInputStream())) {
            body.readFully(into);
        }
        return into;
    }

    @Override
    public void close() {
        requests.close();
    }
}
