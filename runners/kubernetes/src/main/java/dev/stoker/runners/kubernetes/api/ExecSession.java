package dev.stoker.runners.kubernetes.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.value.Durations;
import io.fabric8.kubernetes.api.model.Status;
import io.fabric8.kubernetes.client.http.WebSocket;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/**
 * A command in a container, with its input and output as streams. Each side waits for the other, so only a few messages
 * are ever in memory. For one thread, which an interrupt frees.
 */
public final class ExecSession implements AutoCloseable {
    /** A node that is cut off closes no connection. */
    private static final Duration LONGEST_SILENCE = Duration.ofMinutes(5);

    /** Under 64 KiB, which some WebSocket servers and proxies take at most. */
    private static final int MESSAGE_BYTES = 60 << 10;

    private static final int MESSAGES_AHEAD = 32;
    private static final int MOST_ERRORS = 2_000;
    private static final ByteBuffer END = ByteBuffer.allocate(0);

    private final BlockingQueue<ByteBuffer> received = new LinkedBlockingQueue<>();
    private final CompletableFuture<String> ended = new CompletableFuture<>();
    private final InputStream output = new Output();
    private final OutputStream input = new Input();
    private final WebSocket socket;

    private volatile boolean closed;
    /** Only the listener writes it. */
    private volatile String errors = "";

    public ExecSession(Exec exec, List<String> command) throws IOException {
        socket = exec.connect(new Listener(exec), command.toArray(String[]::new));
        for (int i = 0; i < MESSAGES_AHEAD; i++) {
            socket.request();
        }
    }

    /** What the command prints. Its end is an exception that says why the command ended. */
    public InputStream output() {
        return output;
    }

    /** What is written is sent at the latest by a flush. */
    public OutputStream input() {
        return input;
    }

    public boolean hasEnded() {
        return ended.isDone();
    }

    private IOException endedEarly() {
        String printed = errors.strip();
        return new IOException(ended.getNow("the connection was closed") + (printed.isEmpty() ? "" : ": " + printed));
    }

    /** The rest of the output is dropped as it comes, since the connection closes only after that. */
    @Override
    public void close() {
        closed = true;
        received.clear();
        socket.request();
        if (!ended.isDone()) {
            socket.sendClose(1000, "");
        }
    }

    private final class Listener implements WebSocket.Listener {
        private final Exec exec;

        Listener(Exec exec) {
            this.exec = exec;
        }

        @Override
        public void onMessage(WebSocket from, ByteBuffer message) {
            int channel = message.hasRemaining() ? message.get() : -1;
            if (channel == Exec.STDOUT_CHANNEL && message.hasRemaining() && !closed) {
                received.add(
                        ByteBuffer.allocate(message.remaining()).put(message).flip());
                return;
            } else if (channel == Exec.STATUS_CHANNEL && message.hasRemaining()) {
                Status status = exec.status(UTF_8.decode(message).toString());
                end(requireNonNullElse(status.getMessage(), "the command has ended"));
            } else if (channel != Exec.STDOUT_CHANNEL && errors.length() < MOST_ERRORS) {
                errors = errors.concat(UTF_8.decode(message).toString());
            }
            from.request();
        }

        @Override
        public void onClose(WebSocket from, int code, String reason) {
            end("the connection was closed");
        }

        @Override
        public void onError(WebSocket from, Throwable error) {
            end("the connection broke: " + Texts.reason(error));
        }

        private void end(String why) {
            ended.complete(why);
            received.add(END);
        }
    }

    private final class Output extends InputStream {
        private ByteBuffer message = ByteBuffer.allocate(0);
        private boolean over;

        @Override
        public int read() throws IOException {
            return next().get() & 0xff;
        }

        @Override
        public int read(byte[] bytes, int offset, int length) throws IOException {
            int count = Math.min(length, next().remaining());
            message.get(bytes, offset, count);
            return count;
        }

        private ByteBuffer next() throws IOException {
            if (!message.hasRemaining() && !over) {
                message = take();
                over = !message.hasRemaining();
                socket.request();
            }
            if (over) {
                throw endedEarly();
            }
            return message;
        }

        /** The interrupt is not set again, so that the caller can still clean up in the store. */
        private ByteBuffer take() throws IOException {
            try {
                ByteBuffer next = received.poll(LONGEST_SILENCE.toSeconds(), TimeUnit.SECONDS);
                if (next == null) {
                    throw new IOException("its pod has sent nothing for " + Durations.format(LONGEST_SILENCE));
                }
                return next;
            } catch (InterruptedException e) {
                throw new InterruptedIOException();
            }
        }
    }

    /** Each message starts with its channel, and that of the input is 0. */
    private final class Input extends OutputStream {
        private final byte[] message = new byte[1 + MESSAGE_BYTES];
        private int filled = 1;

        @Override
        public void write(int value) throws IOException {
            write(new byte[] {(byte) value}, 0, 1);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
            int done = 0;
            while (done < length) {
                int count = Math.min(length - done, message.length - filled);
                System.arraycopy(bytes, offset + done, message, filled, count);
                filled += count;
                done += count;
                if (filled == message.length) {
                    flush();
                }
            }
        }

        @Override
        public void flush() throws IOException {
            if (filled == 1) {
                return;
            } else if (Thread.interrupted()) {
                throw new InterruptedIOException();
            }
            Exec.awaitSent(socket, ended);
            if (ended.isDone() || !socket.send(ByteBuffer.wrap(Arrays.copyOf(message, filled)))) {
                throw endedEarly();
            }
            filled = 1;
        }
    }
}
