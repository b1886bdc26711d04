package dev.stoker.activities.transfer;

import java.io.IOException;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** Sends a stream to a bucket as the parts of a multipart upload. */
final class PartUpload extends OutputStream {
    private final HelperReplies.Signer signer;
    private final PartRequests<String> requests = new PartRequests<>();
    private final Deque<byte[]> inUse = new ArrayDeque<>();
    private final List<String> tags = new ArrayList<>();
    private byte[] part;
    private int filled;

    PartUpload(int partSize, HelperReplies.Signer signer) {
        this.signer = signer;
        this.part = new byte[partSize];
    }

    @Override
    public void write(int value) throws IOException {
        write(new byte[] {(byte) value}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        int done = 0;
        while (done < length) {
            if (filled == part.length) {
                send();
                part = freeBuffer();
            }
            int count = Math.min(length - done, part.length - filled);
            System.arraycopy(bytes, offset + done, part, filled, count);
            filled += count;
            done += count;
        }
    }

    /** Sends the last part, and returns the tags of all. */
    List<String> finish() throws IOException {
        send();
        while (requests.count() > 0) {
            tags.add(requests.next());
        }
        return tags;
    }

    private byte[] freeBuffer() throws IOException {
        if (inUse.size() < PartRequests.MEMORY / part.length) {
            return new byte[part.length];
        }
        tags.add(requests.next());
        return inUse.remove();
    }

    private void send() throws IOException {
        byte[] bytes = part;
        int length = filled;
        String url = signer.url(tags.size() + requests.count() + 1, length);
        requests.start(url, connection -> put(connection, bytes, length));
        inUse.add(bytes);
        filled = 0;
    }

    private static String put(HttpURLConnection connection, byte[] bytes, int length) throws IOException {
        connection.setRequestMethod("PUT");
        connection.setRequestProperty("Content-Type", "application/octet-stream");
        connection.setDoOutput(true);
        connection.setFixedLengthStreamingMode(length);
        try (OutputStream body = connection.getOutputStream()) {
            // Java 8 copies each write whole.
            for (int at = 0; at < length; at += Packer.BUFFER) {
                body.write(bytes, at, Math.min(Packer.BUFFER, length - at));
            }
        }
        String tag = connection.getResponseCode() == 200 ? connection.getHeaderField("ETag") : null;
        if (tag == null) {
            throw PartRequests.refusal(connection);
        }
        connection.getInputStream().close();
        return tag;
    }

    @Override
    public void close() {
        requests.close();
    }
}
