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
final class LogReads {
    private static final Duration PROBE_PERIOD = Duration.ofSeconds(2);

    /** A file is rotated soon after the line that filled it, so a log that has been quiet this long needs no probe. */
    private static final Duration SETTLED = Duration.ofSeconds(30);

    /** A follower is at the end of a rotated file once it has been silent this long, while probes were answered. */
    private static final Duration AT_END = Duration.ofSeconds(10);

    private static final int AT_END_PROBES = 3;

    /** For a read that should be giving something. */
    private static final Duration STALLED = Duration.ofSeconds(60);

    /** For this long after a new file's first line, the runtime may still be writing to the old one. */
    private static final Duration HANDOVER = Duration.ofMillis(100);

    /** Each holds a file on the node, even a deleted one. */
    private static final int MOST_READS = 8;

    private static final int MOST_WAITING_BYTES = 1 << 20;

    /** The API server ends a read cleanly even if the node broke it off, so one that brought this much is checked. */
    private static final int WORTH_CHECKING = 64 << 10;

    private static final int FLOOD_BYTES = 8 << 10;
    private static final int TRIES_AFTER_END = 20;

    private final LogAppender appender;
    private final LogJoints joints;
    private final Consumer<LogRead> send;

    /** The first is the one whose lines are being saved. */
    private final List<LogRead> reads = new ArrayList<>();

    private @Nullable LogRead probe;
    private @Nullable LogRead probed;
    private long probedLines;
    private Instant probeAt = Instant.EPOCH;
    private Instant retryAt = Instant.EPOCH;
    private Instant activeAt = Instant.EPOCH;
    private int failures;
    private long bytesAtLastRead;
    private boolean ended;
    private boolean snapshot;
    private boolean readToEnd;
    private boolean followedToEnd;
    private boolean done;

    /** Once it is set, nothing more is asked for. */
    private @Nullable Failure refusal;

    LogReads(LogAppender appender, LogJoints.Origin origin, Consumer<LogRead> send) {
        this.appender = appender;
        this.joints = new LogJoints(appender, origin);
        this.send = send;
    }

    void containerEnded(LogJoints.Origin origin, Instant now) {
        if (!ended) {
            joints.origin(origin);
            ended = true;
            failures = 0;
            retryAt = now;
            reads.forEach(read -> read.heardAt = now);
        }
    }

    /** Reads only the whole lines that there are now. */
    void snapshot() {
        snapshot = true;
        ended = true;
    }

    boolean isDone() {
        return done;
    }

    /** Once it is done, why the log was not read to its end. */
    @Nullable
    Failure failure() {
        return readToEnd ? null : refusal;
    }

    boolean isWanted(LogRead read) {
        return !done && read.state == State.OPEN && (read.equals(probe) || reads.contains(read));
    }

    /** A read that waits its turn is taken up to its first line, which says where it starts. */
    boolean hasRoom(LogRead read) {
        return read.first == null
                || read.equals(probe)
                || (reads.indexOf(read) == 0 && read.waitingBytes < MOST_WAITING_BYTES);
    }

    /** To be called after each event of a read, and about once a second. */
    void advance(Instant now) throws IOException {
        if (done) {
            return;
        }
        for (LogRead read : List.copyOf(reads)) {
            check(read, now);
        }
        heedProbe(now);
        while (!done && !reads.isEmpty() && copyFirst(now)) {
            reads.remove(0);
        }
        if (!done && refusal != null && reads.isEmpty()) {
            finish(!readToEnd && !(followedToEnd && !joints.isLarge()));
        }
        if (!done && refusal == null) {
            ask(now);
        }
    }

    /** For a copy that is given up. The pod of a long log may have been deleted while it was still being read. */
    void abandon() throws IOException {
        if (!done && ended && joints.isLarge()) {
            finish(!readToEnd);
        }
        done = true;
    }

    private void finish(boolean unread) throws IOException {
        done = true;
        if (!snapshot) {
            joints.finish(unread);
        }
    }

    private void check(LogRead read, Instant now) {
        boolean mayBeQuiet = read.kind == Kind.FOLLOW && read.answeredAt != null && !ended && refusal == null;
        if (!hasRoom(read) && read.state == State.OPEN) {
            read.heardAt = now;
            read.probesUnheard = 0;
        } else if (!mayBeQuiet && read.heardAt.plus(STALLED).isBefore(now)) {
            read.failed(new Failure(500, "its node stopped sending the log", false));
        }
        Failure failure = read.failure;
        read.failure = null;
        if (failure == null) {
            return;
        }
        if (read.first == null && (read.answeredAt == null || failure.byKubelet() || read.kind == Kind.REST)) {
            reads.remove(read);
        }
        // A kubelet's own error is mostly that the container has been removed.
        failures += failure.byKubelet() && ended ? TRIES_AFTER_END / 2 : 1;
        retryAt = now.plusSeconds(ended ? 1 : Math.min(failures, 10));
        if (failure.code() == 404 || (ended && (failure.code() == 400 || failures > TRIES_AFTER_END))) {
            refusal = refusal == null ? failure : refusal;
        }
    }

    private void heedProbe(Instant now) {
        LogRead answer = probe;
        if (answer == null
                || (answer.state == State.OPEN && answer.heardAt.plus(AT_END).isAfter(now))) {
            return;
        }
        probe = null;
        if (answer.state != State.CLOSED || reads.isEmpty() || ended) {
            probeAt = now.plusSeconds(1);
            return;
        }
        LogRead last = reads.get(reads.size() - 1);
        reads.get(0).probesUnheard++;
        if (last.first == null && answer.first != null) {
            // The read's own first line is on its way, and will say.
            probeAt = now.plusMillis(200);
        } else if (last.first == null
                || (answer.first != null && !answer.first.time().isAfter(last.first.time()))) {
            last.currentAt = answer.currentAt;
            requireNonNull(probed).confirmed = probedLines;
        } else if (reads.size() < MOST_READS) {
            open(Kind.FOLLOW, now);
        }
    }

    /** Saves what can be of the first read, and tells whether that read is done with. */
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
        if (hasRoom(read) && joints.awaitsOpening(read, now)) {
            return false;
        }
        boolean nextIsKnown = boundary != null || (next != null && next.state == State.CLOSED);
        while (!read.lines.isEmpty()) {
            Line line = read.lines.getFirst();
            if (boundary != null && line.time().equals(boundary.time())) {
                joints.crossedCleanly();
                read.unfinished = null;
                joints.end(read, true, now);
                return true;
            } else if (boundary != null && line.time().isAfter(boundary.time().plus(HANDOVER))) {
                read.unfinished = null;
                joints.end(read, true, now);
                return true;
            } else if (!nextIsKnown && mustBeConfirmed(read)) {
                return false;
            }
            long before = appender.bytes();
            joints.take(read, boundary == null || line.time().isBefore(boundary.time()));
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

    /** Whether its next line may be from a later file, for all that is known. A node that gives no times has no files. */
    private boolean mustBeConfirmed(LogRead read) {
        return read.kind == Kind.FOLLOW
                && refusal == null
                && joints.isLarge()
                && read.taken >= read.confirmed
                && requireNonNull(read.first).time().isAfter(Instant.EPOCH);
    }

    private boolean hasEnded(LogRead read, @Nullable LogRead next, Instant now) throws IOException {
        boolean longSilent = read.heardAt.plus(AT_END).isBefore(now);
        if (read.state == State.OPEN) {
            if (next == null || next.answeredAt == null || !longSilent || read.probesUnheard < AT_END_PROBES) {
                return false;
            }
            read.stop();
        } else if (read.state == State.CLOSED && !ended && refusal == null) {
            // Only its container's end shows that it was not broken off.
            if (longSilent) {
                read.unfinished = null;
                joints.end(read, false, now);
            }
            return longSilent;
        }
        boolean whole = read.state == State.CLOSED;
        joints.end(read, whole, now);
        followedToEnd = whole && read.kind == Kind.FOLLOW;
        if (whole && read.kind == Kind.REST) {
            readToEnd = true;
            if (snapshot || appender.bytes() - bytesAtLastRead < WORTH_CHECKING || read.first == null) {
                finish(false);
            }
        }
        return true;
    }

    private void ask(Instant now) {
        LogRead last = reads.isEmpty() ? null : reads.get(reads.size() - 1);
        if (ended) {
            if ((last == null || last.kind != Kind.REST) && !now.isBefore(retryAt)) {
                bytesAtLastRead = appender.bytes();
                open(Kind.REST, now);
            }
        } else if (last == null || last.state != State.OPEN) {
            boolean justClosed = last != null
                    && last.heardAt.plusSeconds(1L + Math.min(failures, 9)).isAfter(now);
            if (!justClosed && !now.isBefore(retryAt) && reads.size() < MOST_READS) {
                failures += last != null && last.state == State.CLOSED ? 1 : 0;
                open(Kind.FOLLOW, now);
            }
        } else if (probe == null && last.answeredAt != null && (joints.isLarge() || isBehind())) {
            askProbe(last, now);
        }
    }

    /** A busy node can take longer to send the start of a flood than to rotate it. */
    private boolean isBehind() {
        Instant seenUpTo = appender.seenUpTo();
        return seenUpTo != null
                && appender.bytes() >= FLOOD_BYTES
                && seenUpTo.plusSeconds(1).isBefore(activeAt);
    }

    private void askProbe(LogRead last, Instant now) {
        LogRead first = reads.get(0);
        boolean needed = reads.size() > 1
                || !first.lines.isEmpty()
                || activeAt.plus(SETTLED).isAfter(now);
        boolean due = first.waitingBytes >= MOST_WAITING_BYTES / 4
                || last.currentAt.plus(PROBE_PERIOD).isBefore(now);
        if (needed && due && !now.isBefore(probeAt)) {
            probed = first;
            probedLines = first.arrived;
            probeAt = reads.size() < MOST_READS ? now : now.plus(PROBE_PERIOD);
            probe = new LogRead(Kind.PROBE, null, null, now);
            send.accept(probe);
        }
    }

    private void open(Kind kind, Instant now) {
        LogRead read = new LogRead(kind, appender.since(), appender.seenUpTo(), now);
        reads.add(read);
        send.accept(read);
    }
}
