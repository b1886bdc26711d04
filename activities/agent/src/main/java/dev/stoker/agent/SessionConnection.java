package dev.stoker.agent;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.List;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/**
 * A connection between a step and its session. Each side first proves that it has the session's key, which is never
 * sent. The step then sends its arguments, variables and files, and the session answers in frames.
 */
final class SessionConnection implements Closeable {
    /** A frame of what the step printed. An empty one shows that both sides are still there. */
    static final int PRINTED = 1;
    /** The last frame: the step's outputs, followed by its exit code. */
    static final int ENDED = 2;

    private static final int LARGEST_FRAME = 1 << 20;
    private static final int NONCE_BYTES = 32;

    final DataInputStream in;
    final DataOutputStream out;
    private final Socket socket;

    SessionConnection(Socket socket) throws IOException {
        this.socket = socket;
        socket.setTcpNoDelay(true);
        socket.setSoTimeout(20_000);
        this.in = new DataInputStream(new BufferedInputStream(socket.getInputStream()));
        this.out = new DataOutputStream(new BufferedOutputStream(socket.getOutputStream()));
    }

    /** The two roles sign differently, so that neither's answer can be played back as the other's. */
    void authenticate(byte[] key, boolean asSession) throws IOException {
        byte[] ours = new byte[NONCE_BYTES];
        new SecureRandom().nextBytes(ours);
        out.write(ours);
        out.flush();
        out.write(sign(key, asSession, in.readNBytes(NONCE_BYTES)));
        out.flush();
        byte[] expected = sign(key, !asSession, ours);
        if (!MessageDigest.isEqual(expected, in.readNBytes(expected.length))) {
            throw new IOException("the other side does not have the session's key");
        }
        // The read timeout must outlast a long pause for garbage collection.
        socket.setSoTimeout(300_000);
    }

    private static byte[] sign(byte[] key, boolean asSession, byte[] nonce) throws IOException {
        try {
            Mac mac = Mac.getInstance("HmacSHA256");
            mac.init(new SecretKeySpec(key, "HmacSHA256"));
            mac.update((byte) (asSession ? 1 : 0));
            return mac.doFinal(nonce);
        } catch (GeneralSecurityException e) {
            throw new IOException(e);
        }
    }

    synchronized void send(int kind, byte[] bytes) throws IOException {
        out.write(kind);
        writeBytes(bytes);
        out.flush();
    }

    synchronized void end(byte[] outputs, int code) throws IOException {
        send(ENDED, outputs);
        out.writeInt(code);
        out.flush();
    }

    private void writeBytes(byte[] bytes) throws IOException {
        out.writeInt(bytes.length);
        out.write(bytes);
    }

    byte[] readBytes() throws IOException {
        int length = in.readInt();
        if (length < 0 || length > LARGEST_FRAME) {
            throw new IOException("a frame of " + length + " bytes");
        }
        byte[] bytes = new byte[length];
        in.readFully(bytes);
        return bytes;
    }

    void writeTexts(List<String> texts) throws IOException {
        out.writeInt(texts.size());
        for (String text : texts) {
            writeBytes(text.getBytes(UTF_8));
        }
    }

    List<String> readTexts() throws IOException {
        List<String> texts = new ArrayList<>();
        for (int left = in.readInt(); left > 0; left--) {
            texts.add(new String(readBytes(), UTF_8));
        }
        return texts;
    }

    void writeFile(Path file) throws IOException {
        out.writeLong(Files.size(file));
        Files.copy(file, out);
    }

    void readFile(Path file) throws IOException {
        byte[] buffer = new byte[64 << 10];
        try (OutputStream target = Files.newOutputStream(file)) {
            for (long left = in.readLong(); left > 0; left -= buffer.length) {
                int length = (int) Math.min(left, buffer.length);
                in.readFully(buffer, 0, length);
                target.write(buffer, 0, length);
            }
        }
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }
}
