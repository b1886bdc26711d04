package dev.stoker.activities.logs;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.stoker.activities.store.LogLine;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.Flushable;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Appends to a saved log, within its limit. Past that it writes to the {@link LogTail}, and as it drops a part of that
 * it moves the part's printed outputs and marks to the log's own file. So a reader finds all of those, in order.
 */
public final class LogWriter implements LogSink, Flushable, Closeable {
    /**
     * In bytes as they are stored.
     *
     * @param start how much of a log's start is kept
     * @param part the size of a part of its end, and the room for what is moved out of dropped parts
     */
    public record Limit(long start, long part) {
        public static final Limit DEFAULT = new Limit(64 << 20, 8 << 20);
    }

    /** The end of a log: its last file, that file's size, and how many lines the log has had, cut ones too. */
    public record Position(Path file, long size, long lines) {}

    private final Path log;
    private final Limit limit;
    private Path file;
    private OutputStream out;
    private long size;
    private long lines;

    /** Appends to what is saved, after removing a last line that a killed worker left half written. */
    public LogWriter(Path log, Limit limit) throws IOException {
        this(log, limit, null);
    }

    /** Given an earlier writer's position, this counts only the lines after it. */
    public LogWriter(Path log, Limit limit, @Nullable Position earlier) throws IOException {
        this.log = log;
        this.limit = limit;
        List<Path> parts = LogTail.parts(log);
        this.file = parts.isEmpty() ? log : parts.get(parts.size() - 1);
        long linesBefore = parts.isEmpty() ? 0 : LogTail.linesBefore(file);
        Position from = new Position(file, 0, linesBefore);
        if (earlier != null
                && earlier.file().equals(file)
                && earlier.size() <= file.toFile().length()) {
            from = earlier;
        }
        this.lines = from.lines();
        FileLines saved = new FileLines(file, from.size());
        try {
            while (saved.next() != null) {
                lines++;
            }
        } catch (UncheckedIOException e) {
            throw e.getCause();
        }
        this.size = saved.offset();
        this.out = open(file, size);
    }

    public Position position() {
        return new Position(file, size, lines);
    }

    @Override
    public void line(byte[] stored) throws IOException {
        if (LogMark.of(stored).isPresent()) {
            // A step may print another step's log. The added space keeps that log's marks from counting as this one's.
            byte[] spaced = Arrays.copyOf(stored, stored.length + 1);
            spaced[stored.length] = ' ';
            write(spaced);
        } else {
            write(stored);
        }
    }

    @Override
    public void mark(Instant time, LogMark mark) throws IOException {
        write(mark.stored(time));
    }

    private void write(byte[] stored) throws IOException {
        if (size >= (file.equals(log) ? limit.start() : limit.part())) {
            beginPart();
        }
        out.write(stored);
        out.write('\n');
        size += stored.length + 1;
        lines++;
    }

    private void beginPart() throws IOException {
        out.close();
        Files.createDirectories(LogTail.folder(log));
        List<Path> parts = LogTail.parts(log);
        try {
            for (Path dropped : parts.subList(0, Math.max(0, parts.size() - LogTail.PARTS + 1))) {
                moveOutputsAndMarks(dropped);
                Files.delete(dropped);
            }
        } catch (UncheckedIOException e) {
            throw e.getCause();
        }
        file = LogTail.next(log, lines);
        size = 0;
        out = open(file, 0);
    }

    private void moveOutputsAndMarks(Path part) throws IOException {
        FileLines movedBefore = new FileLines(log, limit.start());
        long bytes = 0;
        boolean endsInGap = false;
        for (byte[] line = movedBefore.next(); line != null; line = movedBefore.next()) {
            bytes += line.length + 1;
            endsInGap = LogMark.of(line).orElse(null) == LogMark.GAP;
        }
        try (OutputStream kept = open(log, movedBefore.offset())) {
            FileLines dropped = new FileLines(part);
            for (byte[] line = dropped.next(); line != null; line = dropped.next()) {
                if (bytes == 0) {
                    bytes += writeLine(kept, LogMark.CUT.stored(timeOf(line)));
                }
                if (LogMark.of(line).isEmpty() && !new String(line, ISO_8859_1).contains(LineSplitter.MARK_START)) {
                    continue;
                }
                if (bytes < limit.part()) {
                    bytes += writeLine(kept, line);
                    endsInGap = LogMark.of(line).orElse(null) == LogMark.GAP;
                } else if (!endsInGap) {
                    bytes += writeLine(kept, LogMark.GAP.stored(timeOf(line)));
                    endsInGap = true;
                }
            }
        }
    }

    private static Instant timeOf(byte[] stored) {
        return LogLine.parse(stored, Instant.EPOCH).time();
    }

    private static int writeLine(OutputStream to, byte[] stored) throws IOException {
        to.write(stored);
        to.write('\n');
        return stored.length + 1;
    }

    private static OutputStream open(Path path, long length) throws IOException {
        FileChannel channel = FileChannel.open(path, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        try {
            return new BufferedOutputStream(
                    Channels.newOutputStream(channel.truncate(length).position(length)));
        } catch (IOException e) {
            channel.close();
            throw e;
        }
    }

    @Override
    public void flush() throws IOException {
        out.flush();
    }

    @Override
    public void close() throws IOException {
        out.close();
    }
}
