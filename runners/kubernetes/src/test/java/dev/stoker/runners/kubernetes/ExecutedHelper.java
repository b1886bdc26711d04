package dev.stoker.runners.kubernetes;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.activities.transfer.HelperServer;
import dev.stoker.runners.kubernetes.testing.MockCluster;
import io.fabric8.mockwebserver.http.MockResponse;
import io.fabric8.mockwebserver.http.WebSocket;
import io.fabric8.mockwebserver.http.WebSocketListener;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;

/** The node's end of an exec, with the helper on a thread. Each message starts with its channel. */
final class ExecutedHelper extends WebSocketListener {
    private final Path root;
    private final Executor threads;
    private final BlockingQueue<byte[]> messages = new LinkedBlockingQueue<>();

    /** Answers each exec in the cluster from now on. */
    static void serve(MockCluster cluster, Path root) {
        cluster.intercept(
                "GET",
                "/exec",
                Integer.MAX_VALUE,
                request -> new MockResponse()
                        .setHeader("Sec-WebSocket-Protocol", "v4.channel.k8s.io")
                        .withWebSocketUpgrade(new ExecutedHelper(root, cluster.scheduler)));
    }

    private ExecutedHelper(Path root, Executor threads) {
        this.root = root;
        this.threads = threads;
    }

    @Override
    public void onOpen(WebSocket socket, io.fabric8.mockwebserver.http.Response response) {
        threads.execute(() -> {
            try {
                new HelperServer(root, input(), output(socket)).serve();
                socket.send("\3{\"status\": \"Success\"}".getBytes(UTF_8));
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    @Override
    public void onMessage(WebSocket socket, byte[] message) {
        messages.add(message);
    }

    private InputStream input() {
        return new InputStream() {
            private InputStream message = InputStream.nullInputStream();

            @Override
            public int read() throws IOException {
                return next().read();
            }

            @Override
            public int read(byte[] bytes, int offset, int length) throws IOException {
                return next().read(bytes, offset, length);
            }

            private InputStream next() throws IOException {
                try {
                    if (message.available() == 0) {
                        byte[] bytes = messages.take();
                        message = new ByteArrayInputStream(bytes, 1, bytes.length - 1);
                    }
                    return message;
                } catch (InterruptedException e) {
                    return InputStream.nullInputStream();
                }
            }
        };
    }

    /** As a runtime does, it sends at most 32 KiB at a time. */
    private static OutputStream output(WebSocket socket) {
        return new OutputStream() {
            @Override
            public void write(int value) {
                socket.send(new byte[] {1, (byte) value});
            }

            @Override
            public void write(byte[] bytes, int offset, int length) {
                for (int done = 0; done < length; done += 32 << 10) {
                    byte[] message = new byte[1 + Math.min(32 << 10, length - done)];
                    message[0] = 1;
                    System.arraycopy(bytes, offset + done, message, 1, message.length - 1);
                    socket.send(message);
                }
            }
        };
    }
}
