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

/** Joins successive reads into one log. Where it cannot prove that no line is missing between two, it writes a mark. */
final class LogStitcher {
    /** No node rotates a smaller log. The kubelet's default is 10 MiB. */
    static final int MIN_ROTATED_BYTES = 256 << 10;

    /** A kubelet checks the size of its logs every 10 s, so no file can come and go in less. */
    private static final Duration MIN_ROTATION_INTERVAL = Duration.ofSeconds(8);

    /** A worker that watches a pod starts to read its log within this time, and so before a file can well be full. */
    private static final Duration PROMPT_START = Duration.ofSeconds(3);

    /** A container's start is known only to the second. */
    private static final Duration START_PRECISION = Duration.ofMillis(1_200);

    /** If a follower stays open and gives nothing for this long, its file is empty. */
    private static final Duration SURELY_EMPTY = Duration.ofSeconds(5);

    /** The longest time from a shell's last warning to its opening line. */
    private static final Duration OPENS_WITHIN = Duration.ofSeconds(5);

    private static final int LONG_LINE_BYTES = 8 << 10;

    /**
     * What the pod says of its container.
     *
     * @param startedAt null if it never ran
     * @param printsOpening whether it prints {@link LogMark#OPENING} first
     */
    record ContainerFacts(
            @Nullable Instant startedAt, @Nullable Instant finishedAt, boolean printsOpening) {}

    private final LogAppender appender;
    private ContainerFacts container;
    /** The mark to write before the next line. */
    private @Nullable LogMark pendingMark;

    /** The time of the previous read's first line, which identifies its file. */
    private @Nullable Instant previousFirstAt;

    private boolean previousReachedEnd;
    /** When the previous read's file was last known to be the node's current one. */
    private Instant previousCurrentAt = Instant.EPOCH;

    private Instant lastOwnAt = Instant.EPOCH;
    /** The last line that is known to be from its read's own file, and not from a later one. */
    private @Nullable Line lastOwn;
    /** The previous read's last line, if it had no line end. */
    private @Nullable Line unfinished;
    /** Whether the current read's first line has been saved already, as the end of the previous read's last line. */
    private boolean skipFirst;

    /** While no line has been seen, up to when the log is known to have been empty. */
    private @Nullable Instant emptyUntil;

    /** A log that is large by this time was being filled fast enough for a rotation before its first line was read. */
    private @Nullable Instant floodBy;

    LogStitcher(LogAppender appender, ContainerFacts container) {
        this.appender = appender;
        this.container = container;
    }

    void update(ContainerFacts latest) {
        container = latest;
    }

    boolean isLarge() {
        return appender.bytes() >= MIN_ROTATED_BYTES;
    }

    /** Whether the opening line, which would prove that this read is the log's start, may still arrive. */
    boolean awaitsOpening(LogRead read, Instant now) {
        return container.printsOpening()
                && appender.latestReceived() == null
                && !read.overlaps
                && read.state == LogRead.State.OPEN
                && read.arrived <= LogRead.BEFORE_OPENING
                && read.lastActivityAt.plus(OPENS_WITHIN).isAfter(now);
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
        if (pendingMark != null) {
            appender.mark(line.time(), pendingMark);
            pendingMark = null;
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
        previousReachedEnd = atEndOfFile || empty;
        previousCurrentAt = empty ? now : read.currentAt;
        emptyUntil = empty ? now : emptyUntil;
        if (read.first != null) {
            previousFirstAt = read.first.time();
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
                read.overlaps || (read.first != null && read.first.time().equals(previousFirstAt));
        if (sameFile) {
            pendingMark = read.overlaps ? null : pendingMark;
            unfinished = null;
        } else if (appender.latestReceived() == null && unfinished == null) {
            checkStartOfLog(read, answeredAt);
        } else if (read.first != null || !isMarkedAlready()) {
            boolean isNextFile = previousReachedEnd && hasNoFileBefore(read, answeredAt);
            // A file can end within a line. A follower then adds the next file's first line to it, less its time.
            skipFirst =
                    unfinished == null && lastOwn != null && read.first != null && lastOwn.endsWithTextOf(read.first);
            // A long line is kept in pieces, and one that lacks a piece looks whole.
            boolean mayLackPiece = skipFirst && requireNonNull(lastOwn).stored().length >= LONG_LINE_BYTES;
            skipFirst &= isNextFile;
            passUnfinished();
            pendingMark = isNextFile && !mayLackPiece && pendingMark != LogMark.GAP ? LogMark.ROTATED : LogMark.GAP;
        }
        lastOwn = null;
        appender.resume(sameFile);
    }

    /** Whether there was no time for another file after the last read's: by this clock, or else by the node's. */
    private boolean hasNoFileBefore(LogRead read, Instant answeredAt) {
        return previousCurrentAt.plus(MIN_ROTATION_INTERVAL).isAfter(answeredAt)
                || (read.first != null && lastOwnAt.plus(MIN_ROTATION_INTERVAL).isAfter(read.first.time()));
    }

    /** Whether an earlier copy has read the log to its end, and found the last file empty too. */
    private boolean isMarkedAlready() {
        return previousFirstAt == null
                && (appender.lastMark() == LogMark.ROTATED || appender.lastMark() == LogMark.GAP);
    }

    private void checkStartOfLog(LogRead read, Instant answeredAt) {
        Instant startedAt = container.startedAt();
        if (startedAt == null) {
            return;
        } else if (container.printsOpening()) {
            pendingMark = LogMark.GAP;
            return;
        }
        Instant until = Stream.of(answeredAt, read.first != null ? read.first.time() : container.finishedAt())
                .map(time -> requireNonNullElse(time, answeredAt))
                .min(Comparator.naturalOrder())
                .orElseThrow();
        Duration unwatched = Duration.between(requireNonNullElse(emptyUntil, startedAt), until);
        if (unwatched.compareTo(PROMPT_START) > 0) {
            pendingMark = LogMark.START;
        } else if (unwatched.compareTo(START_PRECISION) > 0 && read.first != null && pendingMark == null) {
            floodBy = read.first.time().plusSeconds(2);
        }
    }

    /** The unfinished line is held back until now, since a later read of the same file may bring the whole line. */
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
        Instant startedAt = container.startedAt();
        LogMark last = unread ? LogMark.UNREAD : pendingMark;
        if (startedAt != null && last != null) {
            Instant time = requireNonNullElse(appender.latestReceived(), startedAt);
            if (unread && pendingMark != null) {
                appender.mark(time, pendingMark);
            }
            appender.mark(time, last);
        }
        pendingMark = null;
    }
}
