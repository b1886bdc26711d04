package dev.stoker.activities.logs;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.activities.store.LogLine;
import java.time.Instant;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.Stream;

/** A line that Stoker adds to a saved log, where lines are or may be missing. Saved logs hold these exact texts. */
public enum LogMark {
    /** The node began a new file, and both were read. What was printed during the change can miss both. */
    ROTATED("the node rotated the log here, which can drop a line that was being printed"),
    /** The first lines that were read may not be the first that were printed. The mark itself may follow some lines. */
    START("the start of this log may be missing, since it was first read late"),
    /** Any number of lines may have lain here. */
    GAP("lines may be missing here: the node rotated the log before they were read"),
    /** The node stopped serving the log. More lines follow if it came back. */
    UNREAD("the log could not be read beyond this point"),
    /** The log passed its limit. */
    CUT("the log passed its size limit and is cut here; only printed outputs and its end follow");

    /** What a script's pod prints first, on both streams, to show where its log starts. It is not saved. */
    public static final String OPENING = "::stoker-start::";

    private static final String PREFIX = "[stoker] ";
    private static final byte[] PREFIX_BYTES = PREFIX.getBytes(UTF_8);

    private final String text;

    LogMark(String meaning) {
        this.text = PREFIX + meaning;
    }

    public String text() {
        return text;
    }

    byte[] stored(Instant time) {
        return (time + " " + text).getBytes(UTF_8);
    }

    public static Optional<LogMark> of(String text) {
        return text.startsWith(PREFIX)
                ? Stream.of(values()).filter(mark -> mark.text.equals(text)).findFirst()
                : Optional.empty();
    }

    public static Optional<LogMark> of(byte[] stored) {
        int start = LogLine.stampLength(stored);
        int end = start + PREFIX_BYTES.length;
        return end <= stored.length && Arrays.equals(stored, start, end, PREFIX_BYTES, 0, PREFIX_BYTES.length)
                ? of(new String(stored, start, stored.length - start, UTF_8))
                : Optional.empty();
    }
}
