package dev.stoker.activities.logs;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** Reads a file's whole lines, and can go on after more was written. It holds no file open. */
final class FileLines {
    private static final int CHUNK = 32 << 10;

    /** The first read is small, because a merge of thousands of logs holds the start of each in memory. */
    private static final int FIRST_CHUNK = 128;

    final Path file;

    private final Deque<byte[]> lines = new ArrayDeque<>();
    private long offset;

    FileLines(Path file) {
        this.file = file;
    }

    /** Starts with the first line that begins at {@code offset} or after. */
    FileLines(Path file, long offset) {
        this.file = file;
        this.offset = Math.max(0, offset - 1);
        if (offset > 0) {
            next();
        }
    }

    /** The next whole line without its end, or null if there is none yet. */
    byte @Nullable [] next() {
        if (lines.isEmpty() && file.toFile().length() > offset) {
            read();
        }
        return lines.poll();
    }

    /** Where the last whole line that was read ends. */
    long offset() {
        return offset;
    }

    private void read() {
        try (InputStream in = Files.newInputStream(file)) {
            in.skipNBytes(offset);
            ByteArrayOutputStream line = new ByteArrayOutputStream();
            int size = offset == 0 ? FIRST_CHUNK : CHUNK;
            while (lines.isEmpty()) {
                byte[] chunk = in.readNBytes(size);
                if (chunk.length == 0) {
                    return;
                }
                size = Math.min(CHUNK, 2 * chunk.length);
                int start = 0;
                for (int i = 0; i < chunk.length; i++) {
                    if (chunk[i] == '\n') {
                        line.write(chunk, start, i - start);
                        start = i + 1;
                        offset += line.size() + 1;
                        lines.add(line.toByteArray());
                        line.reset();
                    }
                }
                line.write(chunk, start, chunk.length - start);
            }
        } catch (NoSuchFileException e) {
            lines.clear();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
