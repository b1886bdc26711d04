package dev.stoker.activities.logs;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayOutputStream;
import java.io.Flushable;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;

/** Cuts a stream of bytes into lines, in bounded memory. */
public final class LineSplitter {
    /** A longer line is passed on in pieces. */
    public static final int LONGEST = 1 << 20;

    /** A piece ends up to this much early, so as not to end within the mark of a printed output. */
    public static final int SLACK = 32;

    static final String MARK_START = "::output-";

    /** Takes a line without its end. */
    public interface Lines {
        void accept(byte[] line) throws IOException;
    }

    private final Lines lines;
    private final ByteArrayOutputStream line = new ByteArrayOutputStream();
    private boolean continues;

    public LineSplitter(Lines lines) {
        this.lines = lines;
    }

    public void accept(byte[] bytes, int length) throws IOException {
        int start = 0;
        for (int i = 0; i < length; i++) {
            if (bytes[i] == '\n') {
                line.write(bytes, start, i - start);
                start = i + 1;
                emit();
            } else if (line.size() + i - start >= LONGEST) {
                line.write(bytes, start, i - start);
                start = i;
                emitPiece();
            }
        }
        line.write(bytes, start, length - start);
    }

    /** Whether the line that is being passed on, or else the next, is the rest of a longer one. */
    public boolean continues() {
        return continues;
    }

    /** Passes on a last line that has no end. */
    public void finish() throws IOException {
        if (line.size() > 0) {
            emit();
        }
    }

    /** Reads to the end of the stream, and calls {@code caughtUp} after each read. */
    public void readAll(InputStream in, Flushable caughtUp) throws IOException {
        byte[] buffer = new byte[16 << 10];
        for (int length = in.read(buffer); length >= 0; length = in.read(buffer)) {
            accept(buffer, length);
            caughtUp.flush();
        }
        finish();
    }

    private void emit() throws IOException {
        byte[] whole = line.toByteArray();
        line.reset();
        lines.accept(whole);
        continues = false;
    }

    private void emitPiece() throws IOException {
        byte[] whole = line.toByteArray();
        int end = whole.length - SLACK;
        while (end < whole.length && !mayStartMark(whole, end)) {
            end++;
        }
        line.reset();
        line.write(whole, end, whole.length - end);
        lines.accept(Arrays.copyOf(whole, end));
        continues = true;
    }

    private static boolean mayStartMark(byte[] bytes, int at) {
        int length = Math.min(MARK_START.length(), bytes.length - at);
        return MARK_START.startsWith(new String(bytes, at, length, ISO_8859_1));
    }
}
