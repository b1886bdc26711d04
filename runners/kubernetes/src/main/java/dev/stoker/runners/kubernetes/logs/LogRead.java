package dev.stoker.runners.kubernetes.logs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.logs.LineSplitter;
import dev.stoker.activities.logs.LogMark;
import dev.stoker.activities.store.LogLine;
import dev.stoker.definitions.Texts;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** One request for a container's log, with the lines that have come and are not yet saved. */
final class LogRead {
    private static final byte[] OPENING = LogMark.OPENING.getBytes(UTF_8);

    /** A terminal ends its lines with CR LF. */
    private static final byte[] OPENING_ON_TERMINAL = (LogMark.OPENING + "\r").getBytes(UTF_8);

    /** A shell may print this many lines before it runs anything, such as warnings of a locale or a library. */
    static final int BEFORE_OPENING = 20;

    enum Kind {
        /** The node's current file, and what is then added. */
        FOLLOW,
        /** The current file as it is. */
        REMAINDER,
        /** Only the time of the current file's first line, by which the file is known. */
        PROBE
    }

    enum State {
        OPEN,
        /** The node ended it. */
        CLOSED,
        /** It broke off, or never began. */
        FAILED
    }

    /** {@code stored} starts with the time. */
    @SuppressWarnings("ArrayRecordComponent") // Lines are passed on, and never compared.
    record Line(Instant time, byte[] stored) {
        boolean isOpening() {
            return hasText(OPENING) || hasText(OPENING_ON_TERMINAL);
        }

        private boolean hasText(byte[] text) {
            return stored.length == LogLine.stampLength(stored) + text.length && endsWith(text, 0);
        }

        /** Whether this line's text is longer than the other's and ends with it. */
        boolean endsWithTextOf(Line other) {
            return stored.length > other.stored.length && endsWith(other.stored, LogLine.stampLength(other.stored));
        }

        private boolean endsWith(byte[] bytes, int from) {
            return Arrays.equals(
                    stored, stored.length - (bytes.length - from), stored.length, bytes, from, bytes.length);
        }
    }

    /** Why a read failed. {@code code} is an HTTP status, or 0 for no answer. */
    record Failure(int code, String message, boolean byKubelet) {
        boolean meansLogIsGone() {
            return code == 404 || code == 400 || byKubelet;
        }
    }

    final Kind kind;
    final @Nullable Instant since;
    final Deque<Line> lines = new ArrayDeque<>();

    State state = State.OPEN;

    @Nullable
    Failure failure;

    @Nullable
    Line first;

    /** A last line with no end, which is whole only if the container has ended or the file was rotated. */
    @Nullable
    Line unfinished;

    /** Whether it starts with the log's start or among lines that were seen, which proves that none is missing before it. */
    boolean overlaps;

    @Nullable
    Instant answeredAt;

    /** When data last arrived, or when the read was last held back for lack of room. */
    Instant lastActivityAt;

    /** The latest time at which its file is known to have been the node's current one. */
    Instant currentAt;

    /** How many probes the node has answered since this read last gave anything. */
    int probesSinceActivity;

    /** The size of {@link #lines}. */
    long waitingBytes;

    /** How many whole lines have arrived. */
    long arrived;

    /** How many of those have been passed on. */
    long taken;

    /** How many of its lines had come before a probe showed that they are all from its own file. */
    long confirmed;

    /** Whether {@link LogStitcher} has compared its start with the end of the read before it. */
    boolean begun;

    private final @Nullable Instant latestReceived;
    private final LineSplitter splitter = new LineSplitter(this::line);
    private Instant time = Instant.EPOCH;

    /** {@code latestReceived} is the latest time in the log so far. */
    LogRead(Kind kind, @Nullable Instant since, @Nullable Instant latestReceived, Instant now) {
        this.kind = kind;
        this.since = since;
        this.latestReceived = latestReceived;
        this.lastActivityAt = now;
        this.currentAt = now;
    }

    String query() {
        return "timestamps=true&follow=" + (kind == Kind.FOLLOW)
                + (kind == Kind.PROBE ? "&limitBytes=64" : "")
                + (since == null ? "" : "&sinceTime=" + since);
    }

    void answered(Instant now) {
        answeredAt = now;
        lastActivityAt = now;
    }

    void accept(byte[] bytes, Instant now) throws IOException {
        lastActivityAt = now;
        probesSinceActivity = 0;
        splitter.accept(bytes, bytes.length);
    }

    void closed(Instant now) throws IOException {
        lastActivityAt = now;
        stop();
    }

    /** Ends the read. A kubelet that fails after it has sent the status writes its error as a last line, with no time. */
    void stop() throws IOException {
        if (state == State.OPEN) {
            state = State.CLOSED;
            splitter.finish();
        }
    }

    void failed(Failure cause) {
        if (state == State.OPEN) {
            state = State.FAILED;
            failure = cause;
        }
    }

    private void line(byte[] bytes) {
        if (kind == Kind.PROBE && first != null) {
            // A probe's byte limit may cut the second line's timestamp, which would then look like a kubelet's error.
            return;
        }
        Instant timestamp = splitter.continues() ? null : LogLine.timeOf(bytes);
        boolean last = state != State.OPEN;
        if (timestamp == null && !splitter.continues()) {
            if (last) {
                state = State.FAILED;
                failure = new Failure(500, Texts.cut(new String(bytes, UTF_8), 300), true);
                return;
            } else if (first == null && since != null && since.isAfter(Instant.EPOCH)) {
                // The rest of a line that began before that time.
                return;
            }
        }
        time = requireNonNullElse(timestamp, time);
        Line line = new Line(time, timestamp != null ? bytes : withTime(bytes));
        if (first == null) {
            first = line;
            overlaps = line.isOpening() || (latestReceived != null && !time.isAfter(latestReceived));
        } else if (latestReceived == null && arrived <= BEFORE_OPENING) {
            overlaps |= line.isOpening();
        }
        if (last) {
            unfinished = line;
        } else {
            lines.add(line);
            waitingBytes += line.stored().length;
            arrived++;
        }
    }

    private byte[] withTime(byte[] text) {
        byte[] stamp = (time + " ").getBytes(UTF_8);
        byte[] stored = Arrays.copyOf(stamp, stamp.length + text.length);
        System.arraycopy(text, 0, stored, stamp.length, text.length);
        return stored;
    }

    Line take() {
        Line line = lines.remove();
        waitingBytes -= line.stored().length;
        taken++;
        return line;
    }
}
