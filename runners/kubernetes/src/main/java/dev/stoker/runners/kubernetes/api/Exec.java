package dev.stoker.runners.kubernetes.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.stoker.activities.kubeapi.KubeApi;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Status;
import io.fabric8.kubernetes.client.http.WebSocket;
import io.fabric8.kubernetes.client.http.WebSocketHandshakeException;
import io.fabric8.kubernetes.client.utils.URLUtils;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.net.URI;
import java.net.URLEncoder;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/**
 * Runs a command in a container, as {@code kubectl exec} does. fabric8's own exec has no back-pressure, and fails
 * when input is written faster than the network takes it.
 */
public record Exec(KubeApi api, Pod pod, String container) {
    private static final Duration COMMAND_TIMEOUT = Duration.ofMinutes(30);
    private static final int CHUNK_BYTES = 32 << 10;
    static final int STDOUT_CHANNEL = 1;
    static final int STATUS_CHANNEL = 3;

    /** Throws unless it exits 0. The command cannot see the end of its input, so it must know how much to read. */
    public void run(InputStream input, OutputStream output, String... command) throws IOException {
        Channels channels = new Channels(output);
        WebSocket socket = connect(channels, command);
        try {
            send(input, socket, channels.exitStatus);
            Status status = status(channels.exitStatus.get(COMMAND_TIMEOUT.toSeconds(), TimeUnit.SECONDS));
            if (!"Success".equals(status.getStatus())) {
                throw new IOException(String.valueOf(status.getMessage()).replace("exit code: ", "exit code ") + ": "
                        + channels.errors.toString(UTF_8).strip());
            }
        } catch (ExecutionException e) {
            throw new IOException(e.getCause());
        } catch (TimeoutException e) {
            throw new IOException(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        } finally {
            // After its status, the server closes the connection itself.
            if (!channels.exitStatus.isDone()) {
                socket.sendClose(1000, "");
            }
        }
    }

    WebSocket connect(WebSocket.Listener listener, String... command) throws IOException {
        CompletableFuture<WebSocket> connecting = api.client()
                .getHttpClient()
                .newWebSocketBuilder()
                .subprotocol("v4.channel.k8s.io")
                .uri(uri(command))
                .buildAsync(listener);
        try {
            return connecting.get(1, TimeUnit.MINUTES);
        } catch (ExecutionException e) {
            throw e.getCause() instanceof WebSocketHandshakeException refused
                    ? new IOException(
                            "the API server answered " + refused.getResponse().code())
                    : new IOException(e.getCause());
        } catch (TimeoutException e) {
            closeOnceOpen(connecting);
            throw new IOException("its node does not answer");
        } catch (InterruptedException e) {
            closeOnceOpen(connecting);
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }

    private static void closeOnceOpen(CompletableFuture<WebSocket> connecting) {
        var unused = connecting.thenAccept(late -> late.sendClose(1000, ""));
    }

    Status status(String json) {
        return api.client().getKubernetesSerialization().unmarshal(json, Status.class);
    }

    private URI uri(String... command) {
        return URI.create(URLUtils.join(
                        api.client().getMasterUrl().toString(),
                        "api/v1/namespaces",
                        pod.getMetadata().getNamespace(),
                        "pods",
                        pod.getMetadata().getName(),
                        "exec")
                + "?stdin=true&stdout=true&stderr=true&container=" + container
                + Stream.of(command)
                        .map(word -> "&command=" + URLEncoder.encode(word, UTF_8))
                        .collect(joining()));
    }

    /** Each message starts with its channel, and that of the input is 0. */
    private static void send(InputStream input, WebSocket socket, CompletableFuture<?> exitStatus) throws IOException {
        byte[] message = new byte[1 + CHUNK_BYTES];
        int length = input.readNBytes(message, 1, CHUNK_BYTES);
        while (length > 0 && !exitStatus.isDone()) {
            if (!socket.send(ByteBuffer.wrap(message, 0, 1 + length)) && !exitStatus.isDone()) {
                throw new IOException("the connection was closed");
            }
            awaitSent(socket, exitStatus);
            length = input.readNBytes(message, 1, CHUNK_BYTES);
        }
    }

    /** The socket has no callback for an empty queue, so this polls, at intervals that grow from 50 µs to 20 ms. */
    static void awaitSent(WebSocket socket, CompletableFuture<?> exitStatus) throws IOException {
        long deadline = System.nanoTime() + TimeUnit.MINUTES.toNanos(2);
        long pauseNanos = 50_000;
        while (socket.queueSize() > 0 && !exitStatus.isDone()) {
            if (System.nanoTime() - deadline > 0 || Thread.currentThread().isInterrupted()) {
                throw new IOException("the command takes no more input");
            }
            LockSupport.parkNanos(pauseNanos);
            pauseNanos = Math.min(2 * pauseNanos, 20_000_000);
        }
    }

    private static final class Channels implements WebSocket.Listener {
        /** The command's status, as JSON. */
        final CompletableFuture<String> exitStatus = new CompletableFuture<>();

        final ByteArrayOutputStream errors = new ByteArrayOutputStream();
        private final OutputStream output;

        Channels(OutputStream output) {
            this.output = output;
        }

        @Override
        public void onMessage(WebSocket socket, ByteBuffer message) {
            int channel = message.hasRemaining() ? message.get() : -1;
            byte[] bytes = new byte[message.remaining()];
            message.get(bytes);
            try {
                if (channel == STATUS_CHANNEL && bytes.length > 0) {
                    exitStatus.complete(new String(bytes, UTF_8));
                } else if (channel == STDOUT_CHANNEL) {
                    output.write(bytes);
                } else {
                    errors.write(bytes);
                }
            } catch (IOException e) {
                exitStatus.completeExceptionally(e);
            }
            socket.request();
        }

        @Override
        public void onClose(WebSocket socket, int code, String reason) {
            exitStatus.completeExceptionally(new IOException("the connection was closed"));
        }

        @Override
        public void onError(WebSocket socket, Throwable error) {
            exitStatus.completeExceptionally(error);
        }
    }
}
