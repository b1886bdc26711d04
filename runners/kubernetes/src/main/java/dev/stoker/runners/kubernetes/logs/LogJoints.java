package dev.stoker.runners.kubernetes.logs;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.logs.LogMark;
import dev.stoker.runners.kubernetes.logs.LogRead.Line;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Passes on the lines of one read after another, and marks each joint that cannot be shown to lack nothing. */
final class LogJoints {
    /** No node rotates a smaller log. The kubelet's default is 10 MiB. */
    static final int LEAST_ROTATED = 256 << 10;

    /** A kubelet looks at its logs every 10 s, so no file can come and go in less. */
    private static final Duration ONE_ROTATION = Duration.ofSeconds(8);

    /** A worker that watches a pod starts to read its log within this time, and so before a file can well be full. */
    private static final Duration PROMPT = Duration.ofSeconds(3);

    /** A container's start is known only to the second. */
    private static final Duration AT_ONCE = Duration.ofMillis(1_200);

    /** A follower that stays open and gives nothing for this long has an empty file. */
    private static final Duration SURELY_EMPTY = Duration.ofSeconds(5);

    /** From a shell's last warning to its opening line. */
    private static final Duration OPENS_WITHIN = Duration.ofSeconds(5);

    private static final int LONG_LINE = 8 << 10;

    /**
     * What the pod says of its container.
     *
     * @param startedAt null if it never ran
     * @param opens whether it prints {@link LogMark#OPENING} first
     */
    record Origin(@Nullable Instant startedAt, @Nullable Instant finishedAt, boolean opens) {}

    private final LogAppender appender;
    private Origin origin;
    private @Nullable LogMark due;

    /** Of the read before: its first line's time, whether it got to its file's end, when that was last current, and how it ended. */
    private @Nullable Instant firstAt;

    private boolean reachedEnd;
    private Instant currentAt = Instant.EPOCH;
    private Instant lastOwnAt = Instant.EPOCH;
    private @Nullable Line lastOwn;
    private @Nullable Line unfinished;
    private boolean skipFirst;

    /** While no line has been seen, up to when the log is known to have been empty. */
    private @Nullable Instant emptyUntil;

    /** A log that is large by this time was being filled fast enough for a rotation before its first line was read. */
    private @Nullable Instant floodBy;

    LogJoints(LogAppender appender, Origin origin) {
        this.appender = appender;
        this.origin = origin;
    }

    void origin(Origin latest) {
        origin = latest;
    }

    boolean isLarge() {
        return appender.bytes() >= LEAST_ROTATED;
    }

    /** Whether the line that would show this read to be the log's start may yet come. */
    boolean awaitsOpening(LogRead read, Instant now) {
        return origin.opens()
                && appender.seenUpTo() == null
                && !read.overlaps
                && read.state == LogRead.State.OPEN
                && read.arrived <= LogRead.BEFORE_OPENING
                && read.heardAt.plus(OPENS_WITHIN).isAfter(now);
    }

    /** Passes on the read's next line. {@code own} says that it is surely not from a later file. */
    void take(LogRead read, boolean own) throws IOException {
        begin(read);
        Line line = read.take();
        if (own) {
            lastOwn = line;
            lastOwnAt = line.time();
        }
        if (skipFirst) {
            skipFirst = false;
        } else {
            append(line);
        }
    }

    private void append(Line line) throws IOException {
        if (due != null) {
            appender.mark(line.time(), due);
            due = null;
        }
        appender.append(line);
        if (floodBy != null && (isLarge() || line.time().isAfter(floodBy))) {
            if (!line.time().isAfter(floodBy)) {
                appender.mark(line.time(), LogMark.START);
            }
            floodBy = null;
        }
    }

    /** Ends a read that has given its last line, or has gone on into the next file. */
    void end(LogRead read, boolean atEndOfFile, Instant now) throws IOException {
        begin(read);
        boolean empty = read.first == null
                && (read.state == LogRead.State.CLOSED
                        || requireNonNull(read.answeredAt).plus(SURELY_EMPTY).isBefore(now));
        reachedEnd = atEndOfFile || empty;
        currentAt = empty ? now : read.currentAt;
        emptyUntil = empty ? now : emptyUntil;
        if (read.first != null) {
            firstAt = read.first.time();
            unfinished = skipFirst ? null : read.unfinished;
        }
        skipFirst = false;
    }

    /** Notes that the read went on into the next file by itself, so that its last line was whole. */
    void crossedCleanly() {
        lastOwn = null;
    }

    private void begin(LogRead read) throws IOException {
        if (read.begun) {
            return;
        }
        read.begun = true;
        Instant answeredAt = requireNonNull(read.answeredAt);
        boolean sameFile =
                read.overlaps || (read.first != null && read.first.time().equals(firstAt));
        if (sameFile) {
            due = read.overlaps ? null : due;
            unfinished = null;
        } else if (appender.seenUpTo() == null && unfinished == null) {
            judgeStart(read, answeredAt);
        } else if (read.first != null || !isMarkedAlready()) {
            boolean next = reachedEnd && hasNoFileBefore(read, answeredAt);
            // A file can end within a line. A follower then adds the next file's first line to it, less its time.
            skipFirst =
                    unfinished == null && lastOwn != null && read.first != null && lastOwn.endsWithTextOf(read.first);
            // A long line is kept in pieces, and one that lacks a piece looks whole.
            boolean mayLackPiece = skipFirst && requireNonNull(lastOwn).stored().length >= LONG_LINE;
            skipFirst &= next;
            passUnfinished();
            due = next && !mayLackPiece && due != LogMark.GAP ? LogMark.ROTATED : LogMark.GAP;
        }
        lastOwn = null;
        appender.resume(sameFile);
    }

    /** Whether there was no time for another file after the last read's: by this clock, or else by the node's. */
    private boolean hasNoFileBefore(LogRead read, Instant answeredAt) {
        return currentAt.plus(ONE_ROTATION).isAfter(answeredAt)
                || (read.first != null && lastOwnAt.plus(ONE_ROTATION).isAfter(read.first.time()));
    }

    /** Whether an earlier copy has read the log to its end, and found the last file empty too. */
    private boolean isMarkedAlready() {
        return firstAt == null && (appender.lastMark() == LogMark.ROTATED || appender.lastMark() == LogMark.GAP);
    }

    private void judgeStart(LogRead read, Instant answeredAt) {
        Instant startedAt = origin.startedAt();
        if (startedAt == null) {
            return;
        } else if (origin.opens()) {
            due = LogMark.GAP;
            return;
        }
        Instant until = Stream.of(answeredAt, read.first != null ? read.first.time() : origin.finishedAt())
                .map(time -> requireNonNullElse(time, answeredAt))
                .min(Comparator.naturalOrder())
                .orElseThrow();
        Duration unwatched = Duration.between(requireNonNullElse(emptyUntil, startedAt), until);
        if (unwatched.compareTo(PROMPT) > 0) {
            due = LogMark.START;
        } else if (unwatched.compareTo(AT_ONCE) > 0 && read.first != null && due == null) {
            floodBy = read.first.time().plusSeconds(2);
        }
    }

    /** It is held back until now, since a later read of the same file may bring the whole line. */
    private void passUnfinished() throws IOException {
        Line last = unfinished;
        unfinished = null;
        if (last != null) {
            append(last);
        }
    }

    /** For a log that will get no more. {@code unread} says that its end is missing, or may be. */
    void finish(boolean unread) throws IOException {
        if (unfinished != null) {
            appender.resume(true);
            passUnfinished();
        }
        appender.finish();
        Instant startedAt = origin.startedAt();
        LogMark last = unread ? LogMark.UNREAD : due;
        if (startedAt != null && last != null) {
            Instant time = requireNonNullElse(appender.seenUpTo(), startedAt);
            if (unread && due != null) {
                appender.mark(time, due);
            }
            appender.mark(time, last);
        }
        due = null;
    }
}
