package dev.stoker.runners.kubernetes.logs;

import dev.stoker.activities.logs.LineSplitter;
import dev.stoker.activities.logs.LogMark;
import dev.stoker.activities.logs.LogSink;
import dev.stoker.activities.spark.RelayReader;
import dev.stoker.activities.store.LogLine;
import java.io.IOException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Passes each of a container's lines on once. The API can resume a log only from a whole second, so the lines of the
 * last seconds are remembered by their times and skipped when they come again.
 */
final class LogAppender {
    /** Stdout and stderr interleave, so timestamps can step back a little. */
    private static final long STEP_BACK_MILLIS = 200;

    private final LogSink out;
    private final Consumer<LogLine> tap;
    private final Function<LineSplitter.Lines, @Nullable RelayReader> relays;
    private final Deque<Instant> recent = new ArrayDeque<>();
    private final Map<Instant, Integer> duplicatesExpected = new HashMap<>();
    private @Nullable RelayReader relay;
    private @Nullable Instant savedUpTo;
    private @Nullable Instant since;
    private @Nullable Instant latestReceived;
    private @Nullable LogMark lastMark;
    private boolean catchingUp;
    private long bytes;

    /** {@code relays} gives the reader of a driver's relayed lines, and null for any other pod. */
    LogAppender(LogSink out, Consumer<LogLine> tap, Function<LineSplitter.Lines, @Nullable RelayReader> relays) {
        this.out = out;
        this.tap = tap;
        this.relays = relays;
    }

    /** Replay the saved log into this first, so that its lines are not saved a second time. */
    LogSink replaySink() {
        return new LogSink() {
            private Instant previous = Instant.EPOCH;

            @Override
            public void line(byte[] stored) {
                Instant time = LogLine.timeOf(stored);
                previous = time == null ? previous : time;
                noteReceived(previous);
                remember(previous, stored.length);
            }

            @Override
            public void mark(Instant time, LogMark mark) {
                lastMark = mark;
            }
        };
    }

    /** The time to ask for the log from. */
    @Nullable
    Instant since() {
        return since;
    }

    @Nullable
    Instant latestReceived() {
        return latestReceived;
    }

    /** The mark that the log ends with, if it does. */
    @Nullable
    LogMark lastMark() {
        return lastMark;
    }

    /** The size of all the lines so far. */
    long bytes() {
        return bytes;
    }

    /** Begins another read. One that {@code overlaps} may have been asked for before the latest lines were saved. */
    void resume(boolean overlaps) throws IOException {
        if (!overlaps) {
            finish();
        }
        relay = relays.apply(this::save);
        catchingUp = overlaps;
        duplicatesExpected.clear();
        recent.forEach(time -> duplicatesExpected.merge(time, 1, Integer::sum));
    }

    void append(LogRead.Line line) throws IOException {
        boolean isNew = latestReceived == null || line.time().isAfter(latestReceived);
        noteReceived(line.time());
        if (line.isOpening()) {
            return;
        } else if (relay == null) {
            save(line.time(), line.stored());
            return;
        }
        long before = bytes;
        relay.accept(line.stored(), LogLine.stampLength(line.stored()));
        // A relayed line is not saved, but it counts towards the size at which the node rotates the log.
        if (isNew && bytes == before) {
            bytes += line.stored().length;
        }
    }

    void mark(Instant time, LogMark mark) throws IOException {
        if (mark != lastMark) {
            out.mark(time, mark);
            lastMark = mark;
        }
    }

    /** Passes on the start of a line that the relay reader was holding. */
    void finish() throws IOException {
        if (relay != null) {
            relay.finish();
        }
    }

    private void save(byte[] stored) throws IOException {
        Instant time = LogLine.timeOf(stored);
        save(time == null ? Instant.EPOCH : time, stored);
    }

    private void save(Instant time, byte[] stored) throws IOException {
        if (catchingUp && since != null && time.isBefore(since)) {
            return;
        } else if (duplicatesExpected.containsKey(time)) {
            duplicatesExpected.computeIfPresent(time, (same, count) -> count > 1 ? count - 1 : null);
            return;
        }
        catchingUp = false;
        out.line(stored);
        remember(time, stored.length);
        tap.accept(LogLine.parse(stored, time));
    }

    private void noteReceived(Instant time) {
        latestReceived = latestReceived == null || time.isAfter(latestReceived) ? time : latestReceived;
    }

    private void remember(Instant time, int length) {
        bytes += length;
        lastMark = null;
        recent.add(time);
        if (savedUpTo == null || time.isAfter(savedUpTo)) {
            savedUpTo = time;
            Instant from = time.minusMillis(STEP_BACK_MILLIS).truncatedTo(ChronoUnit.SECONDS);
            since = from;
            while (recent.getFirst().isBefore(from)) {
                recent.remove();
            }
        }
    }
}
