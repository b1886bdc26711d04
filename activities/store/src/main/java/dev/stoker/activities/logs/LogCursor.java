package dev.stoker.activities.logs;

import dev.stoker.activities.store.LogLine;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads a saved log a line at a time, with its {@link LogTail}, and can go on after more was written. */
public final class LogCursor {
    private final Path log;
    private FileLines lines;
    private @Nullable LogLine peeked;
    private Instant time = Instant.EPOCH;

    /** How many lines of the log lie before the next, if that is known. */
    private long linesBefore;

    private boolean cutShown;

    public LogCursor(Path log) {
        this.log = log;
        this.lines = new FileLines(log);
    }

    /** Starts about {@code bytes} before the end. */
    public static LogCursor nearEnd(Path log, int bytes) {
        LogCursor cursor = new LogCursor(log);
        List<Path> parts = LogTail.latest(log);
        long after = 0;
        for (int i = parts.size() - 1; i >= -1; i--) {
            Path file = i < 0 ? log : parts.get(i);
            long length = file.toFile().length();
            cursor.lines = new FileLines(file, Math.max(0, length + after - bytes));
            after += length;
            if (after >= bytes) {
                break;
            }
        }
        // The number is unknown here. A large one keeps the cursor from reporting a cut when it enters the next part.
        cursor.linesBefore = Long.MAX_VALUE / 2;
        return cursor;
    }

    /** The next whole line, or null if there is none yet. */
    public @Nullable LogLine peek() {
        if (peeked == null) {
            byte[] stored = nextStored();
            if (stored != null) {
                peeked = LogLine.parse(stored, time);
                time = peeked.time();
            }
        }
        return peeked;
    }

    public @Nullable LogLine next() {
        LogLine line = peek();
        peeked = null;
        return line;
    }

    /** Gives the whole log to {@code sink}, byte for byte. */
    public static void replay(Path log, LogSink sink) throws IOException {
        LogCursor cursor = new LogCursor(log);
        for (byte[] stored = cursor.nextStored(); stored != null; stored = cursor.nextStored()) {
            LogMark mark = LogMark.of(stored).orElse(null);
            if (mark == null) {
                sink.line(stored);
            } else {
                sink.mark(LogLine.parse(stored, Instant.EPOCH).time(), mark);
            }
        }
    }

    private byte @Nullable [] nextStored() {
        byte[] stored = lines.next();
        while (stored == null) {
            Path following = LogTail.latest(log).stream()
                    .filter(part -> lines.file.equals(log) || part.compareTo(lines.file) > 0)
                    .findFirst()
                    .orElse(null);
            if (following == null) {
                return null;
            }
            // The next part exists, so this file is complete. Its last line may have come since the read above.
            stored = lines.next();
            if (stored == null) {
                boolean skipped = LogTail.linesBefore(following) > linesBefore && !cutShown;
                lines = new FileLines(following);
                linesBefore = LogTail.linesBefore(following);
                cutShown = false;
                if (skipped) {
                    // A reader that follows a log can fall behind what is kept of it.
                    return LogMark.CUT.stored(time);
                }
                stored = lines.next();
            }
        }
        linesBefore++;
        cutShown |= LogMark.of(stored).orElse(null) == LogMark.CUT;
        return stored;
    }
}
