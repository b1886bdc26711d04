package dev.stoker.runners.kubernetes.logs;

import static java.util.Objects.requireNonNull;

import dev.stoker.runners.kubernetes.logs.LogRead.Failure;
import dev.stoker.runners.kubernetes.logs.LogRead.Kind;
import dev.stoker.runners.kubernetes.logs.LogRead.Line;
import dev.stoker.runners.kubernetes.logs.LogRead.State;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Decides what to ask a node for, so as to get all of a container's log. It has no thread, clock or connection.
 *
 * <p>A kubelet serves only a log's current file, and replaces a full one without a sign. A follower that is behind at
 * that moment may skip a whole file, or stay with the old one for good. But a read that has begun keeps its file. So a
 * large log is probed for its current file, each new file gets a read at once, and those reads wait their turns.
 */
final class LogReadPlanner {
    private static final Duration PROBE_PERIOD = Duration.ofSeconds(2);

    /** A file is rotated soon after the line that filled it, so a log that has been quiet this long needs no probe. */
    private static final Duration QUIET_PERIOD = Duration.ofSeconds(30);

    /** A follower is at the end of a rotated file once it has been silent this long, while probes were answered. */
    private static final Duration END_OF_FILE_SILENCE = Duration.ofSeconds(10);

    private static final int END_OF_FILE_PROBES = 3;

    /** A read that should be giving data fails after this much silence. */
    private static final Duration STALL_TIMEOUT = Duration.ofSeconds(60);

    /** For this long after a new file's first line, the runtime may still be writing to the old one. */
    private static final Duration ROTATION_OVERLAP = Duration.ofMillis(100);

    /** Each read holds a file open on the node, even a deleted one. */
    private static final int MAX_READS = 8;

    private static final int MAX_WAITING_BYTES = 1 << 20;

    /**
     * The API server ends a read cleanly even if the node broke it off, so one that brought this much is repeated
     * from its end, to check that nothing follows.
     */
    private static final int RECHECK_BYTES = 64 << 10;

    private static final int FLOOD_BYTES = 8 << 10;
    private static final int TRIES_AFTER_END = 20;

    private final LogAppender appender;
    private final LogStitcher stitcher;
    private final Consumer<LogRead> sender;

    /** The first is the one whose lines are being saved. */
    private final List<LogRead> reads = new ArrayList<>();

    private @Nullable LogRead probe;
    /** The read that was being saved when the probe was sent. The probe can confirm its first {@link #probedLines}. */
    private @Nullable LogRead probed;

    private long probedLines;
    private Instant probeAt = Instant.EPOCH;
    private Instant retryAt = Instant.EPOCH;
    private Instant activeAt = Instant.EPOCH;
    private int failures;
    private long bytesAtLastRead;
    private boolean containerEnded;
    private boolean snapshot;
    private boolean readToEnd;
    private boolean followedToEnd;
    private boolean done;

    /** A failure that is not retried. Once it is set, no more requests are sent. */
    private @Nullable Failure finalFailure;

    LogReadPlanner(LogAppender appender, LogStitcher.ContainerFacts container, Consumer<LogRead> sender) {
        this.appender = appender;
        this.stitcher = new LogStitcher(appender, container);
        this.sender = sender;
    }

    void containerEnded(LogStitcher.ContainerFacts container, Instant now) {
        if (!containerEnded) {
            stitcher.update(container);
            containerEnded = true;
            failures = 0;
            retryAt = now;
            reads.forEach(read -> read.lastActivityAt = now);
        }
    }

    /** Reads only the whole lines that there are now. */
    void snapshot() {
        snapshot = true;
        containerEnded = true;
    }

    boolean isDone() {
        return done;
    }

    /** Once it is done, why the log was not read to its end. */
    @Nullable
    Failure failure() {
        return readToEnd ? null : finalFailure;
    }

    boolean isWanted(LogRead read) {
        return !done && read.state == State.OPEN && (read.equals(probe) || reads.contains(read));
    }

    /** Whether to accept more of the read. One that waits its turn is accepted up to its first line, which identifies its file. */
    boolean hasRoom(LogRead read) {
        return read.first == null
                || read.equals(probe)
                || (reads.indexOf(read) == 0 && read.waitingBytes < MAX_WAITING_BYTES);
    }

    /** To be called after each event of a read, and about once a second. */
    void advance(Instant now) throws IOException {
        if (done) {
            return;
        }
        for (LogRead read : List.copyOf(reads)) {
            handleFailure(read, now);
        }
        handleProbeResult(now);
        while (!done && !reads.isEmpty() && copyFirst(now)) {
            reads.remove(0);
        }
        if (!done && finalFailure != null && reads.isEmpty()) {
            // A follower cannot have missed a file of a log that is too small to be rotated.
            boolean complete = readToEnd || (followedToEnd && !stitcher.isLarge());
            finish(!complete);
        }
        if (!done && finalFailure == null) {
            sendNextRequest(now);
        }
    }

    /** For a copy that is given up. The pod of a long log may have been deleted while it was still being read. */
    void abandon() throws IOException {
        if (!done && containerEnded && stitcher.isLarge()) {
            finish(!readToEnd);
        }
        done = true;
    }

    private void finish(boolean unread) throws IOException {
        done = true;
        if (!snapshot) {
            stitcher.finish(unread);
        }
    }

    private void handleFailure(LogRead read, Instant now) {
        boolean mayBeQuiet =
                read.kind == Kind.FOLLOW && read.answeredAt != null && !containerEnded && finalFailure == null;
        if (!hasRoom(read) && read.state == State.OPEN) {
            read.lastActivityAt = now;
            read.probesSinceActivity = 0;
        } else if (!mayBeQuiet && read.lastActivityAt.plus(STALL_TIMEOUT).isBefore(now)) {
            read.failed(new Failure(500, "its node stopped sending the log", false));
        }
        Failure failure = read.failure;
        read.failure = null;
        if (failure == null) {
            return;
        }
        if (read.first == null && (read.answeredAt == null || failure.byKubelet() || read.kind == Kind.REMAINDER)) {
            reads.remove(read);
        }
        // A kubelet's own error usually means that the container has been removed, so it gets fewer retries.
        failures += failure.byKubelet() && containerEnded ? TRIES_AFTER_END / 2 : 1;
        retryAt = now.plusSeconds(containerEnded ? 1 : Math.min(failures, 10));
        if (failure.code() == 404 || (containerEnded && (failure.code() == 400 || failures > TRIES_AFTER_END))) {
            finalFailure = finalFailure == null ? failure : finalFailure;
        }
    }

    private void handleProbeResult(Instant now) {
        LogRead result = probe;
        if (result == null
                || (result.state == State.OPEN
                        && result.lastActivityAt.plus(END_OF_FILE_SILENCE).isAfter(now))) {
            return;
        }
        probe = null;
        if (result.state != State.CLOSED || reads.isEmpty() || containerEnded) {
            probeAt = now.plusSeconds(1);
            return;
        }
        LogRead last = reads.get(reads.size() - 1);
        reads.get(0).probesSinceActivity++;
        if (last.first == null && result.first != null) {
            // The read's own first line is on its way, and will show which file it has.
            probeAt = now.plusMillis(200);
        } else if (last.first == null
                || (result.first != null && !result.first.time().isAfter(last.first.time()))) {
            last.currentAt = result.currentAt;
            requireNonNull(probed).confirmed = probedLines;
        } else if (reads.size() < MAX_READS) {
            open(Kind.FOLLOW, now);
        }
    }

    /** Saves those lines of the first read that are safe to save, and returns whether that read is finished. */
    private boolean copyFirst(Instant now) throws IOException {
        LogRead read = reads.get(0);
        LogRead next = reads.size() > 1 ? reads.get(1) : null;
        Line boundary = next == null ? null : next.first;
        if (next != null && boundary != null && (next.overlaps || startsAt(read, boundary))) {
            // The same file, so the later read has all that this one has left.
            next.overlaps |= read.begun;
            if (!read.begun && read.answeredAt != null) {
                next.answeredAt = read.answeredAt;
            }
            return true;
        }
        if (hasRoom(read) && stitcher.awaitsOpening(read, now)) {
            return false;
        }
        boolean nextIsKnown = boundary != null || (next != null && next.state == State.CLOSED);
        while (!read.lines.isEmpty()) {
            Line line = read.lines.getFirst();
            if (boundary != null && line.time().equals(boundary.time())) {
                stitcher.crossedCleanly();
                read.unfinished = null;
                stitcher.end(read, true, now);
                return true;
            } else if (boundary != null && line.time().isAfter(boundary.time().plus(ROTATION_OVERLAP))) {
                read.unfinished = null;
                stitcher.end(read, true, now);
                return true;
            } else if (!nextIsKnown && mustBeConfirmed(read)) {
                return false;
            }
            long before = appender.bytes();
            stitcher.take(read, boundary == null || line.time().isBefore(boundary.time()));
            if (appender.bytes() > before) {
                failures = 0;
                activeAt = now;
            }
        }
        return hasEnded(read, next, now);
    }

    private static boolean startsAt(LogRead read, Line line) {
        return read.first != null && read.first.time().equals(line.time());
    }

    /** Whether a probe must first show that the next line is not from a later file. Without timestamps, no probe can. */
    private boolean mustBeConfirmed(LogRead read) {
        return read.kind == Kind.FOLLOW
                && finalFailure == null
                && stitcher.isLarge()
                && read.taken >= read.confirmed
                && requireNonNull(read.first).time().isAfter(Instant.EPOCH);
    }

    private boolean hasEnded(LogRead read, @Nullable LogRead next, Instant now) throws IOException {
        boolean longSilent = read.lastActivityAt.plus(END_OF_FILE_SILENCE).isBefore(now);
        if (read.state == State.OPEN) {
            if (next == null
                    || next.answeredAt == null
                    || !longSilent
                    || read.probesSinceActivity < END_OF_FILE_PROBES) {
                return false;
            }
            read.stop();
        } else if (read.state == State.CLOSED && !containerEnded && finalFailure == null) {
            // A follower that was broken off looks like one whose container ended, so wait for the pod's status.
            if (longSilent) {
                read.unfinished = null;
                stitcher.end(read, false, now);
            }
            return longSilent;
        }
        boolean whole = read.state == State.CLOSED;
        stitcher.end(read, whole, now);
        followedToEnd = whole && read.kind == Kind.FOLLOW;
        if (whole && read.kind == Kind.REMAINDER) {
            readToEnd = true;
            if (snapshot || appender.bytes() - bytesAtLastRead < RECHECK_BYTES || read.first == null) {
                finish(false);
            }
        }
        return true;
    }

    private void sendNextRequest(Instant now) {
        LogRead last = reads.isEmpty() ? null : reads.get(reads.size() - 1);
        if (containerEnded) {
            if ((last == null || last.kind != Kind.REMAINDER) && !now.isBefore(retryAt)) {
                bytesAtLastRead = appender.bytes();
                open(Kind.REMAINDER, now);
            }
        } else if (last == null || last.state != State.OPEN) {
            boolean justClosed = last != null
                    && last.lastActivityAt
                            .plusSeconds(1L + Math.min(failures, 9))
                            .isAfter(now);
            if (!justClosed && !now.isBefore(retryAt) && reads.size() < MAX_READS) {
                if (last != null && last.state == State.CLOSED) {
                    failures++;
                }
                open(Kind.FOLLOW, now);
            }
        } else if (probe == null && last.answeredAt != null && (stitcher.isLarge() || isBehind())) {
            sendProbeIfDue(last, now);
        }
    }

    /** Whether lines arrive late. A busy node can rotate a fast log before it has sent enough for that to count as large. */
    private boolean isBehind() {
        Instant latestReceived = appender.latestReceived();
        return latestReceived != null
                && appender.bytes() >= FLOOD_BYTES
                && latestReceived.plusSeconds(1).isBefore(activeAt);
    }

    private void sendProbeIfDue(LogRead last, Instant now) {
        LogRead first = reads.get(0);
        boolean needed = reads.size() > 1
                || !first.lines.isEmpty()
                || activeAt.plus(QUIET_PERIOD).isAfter(now);
        boolean due = first.waitingBytes >= MAX_WAITING_BYTES / 4
                || last.currentAt.plus(PROBE_PERIOD).isBefore(now);
        if (needed && due && !now.isBefore(probeAt)) {
            probed = first;
            probedLines = first.arrived;
            probeAt = reads.size() < MAX_READS ? now : now.plus(PROBE_PERIOD);
            probe = new LogRead(Kind.PROBE, null, null, now);
            sender.accept(probe);
        }
    }

    private void open(Kind kind, Instant now) {
        LogRead read = new LogRead(kind, appender.since(), appender.latestReceived(), now);
        reads.add(read);
        sender.accept(read);
    }
}
