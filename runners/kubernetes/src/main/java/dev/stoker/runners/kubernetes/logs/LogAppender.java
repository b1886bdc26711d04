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
    /** Two streams interleave, so times can step back a little. */
    private static final long STEP_BACK_MILLIS = 200;

    private final LogSink out;
    private final Consumer<LogLine> tap;
    private final Function<LineSplitter.Lines, @Nullable RelayReader> feeds;
    private final Deque<Instant> recent = new ArrayDeque<>();
    private final Map<Instant, Integer> expected = new HashMap<>();
    private @Nullable RelayReader feed;
    private @Nullable Instant savedUpTo;
    private @Nullable Instant since;
    private @Nullable Instant seenUpTo;
    private @Nullable LogMark lastMark;
    private boolean catchingUp;
    private long bytes;

    /** {@code feeds} gives a driver's feed, and null for any other pod. */
    LogAppender(LogSink out, Consumer<LogLine> tap, Function<LineSplitter.Lines, @Nullable RelayReader> feeds) {
        this.out = out;
        this.tap = tap;
        this.feeds = feeds;
    }

    /** Takes what was saved earlier, to go on after it. */
    LogSink memory() {
        return new LogSink() {
            private Instant previous = Instant.EPOCH;

            @Override
            public void line(byte[] stored) {
                Instant time = LogLine.timeOf(stored);
                previous = time == null ? previous : time;
                saw(previous);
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
    Instant seenUpTo() {
        return seenUpTo;
    }

    /** The mark that the log ends with, if it does. */
    @Nullable
    LogMark lastMark() {
        return lastMark;
    }

    /** Of all the lines so far. */
    long bytes() {
        return bytes;
    }

    /** Begins another read. One that {@code overlaps} may have been asked for before the latest lines were saved. */
    void resume(boolean overlaps) throws IOException {
        if (!overlaps) {
            finish();
        }
        feed = feeds.apply(this::save);
        catchingUp = overlaps;
        expected.clear();
        recent.forEach(time -> expected.merge(time, 1, Integer::sum));
    }

    void append(LogRead.Line line) throws IOException {
        boolean unseen = seenUpTo == null || line.time().isAfter(seenUpTo);
        saw(line.time());
        if (line.isOpening()) {
            return;
        } else if (feed == null) {
            save(line.time(), line.stored());
            return;
        }
        long before = bytes;
        feed.accept(line.stored(), LogLine.stampLength(line.stored()));
        // What the feed keeps to itself fills the node's file too.
        bytes += unseen && bytes == before ? line.stored().length : 0;
    }

    void mark(Instant time, LogMark mark) throws IOException {
        if (mark != lastMark) {
            out.mark(time, mark);
            lastMark = mark;
        }
    }

    /** Passes on the start of a line that the feed was holding. */
    void finish() throws IOException {
        if (feed != null) {
            feed.finish();
        }
    }

    private void save(byte[] stored) throws IOException {
        Instant time = LogLine.timeOf(stored);
        save(time == null ? Instant.EPOCH : time, stored);
    }

    private void save(Instant time, byte[] stored) throws IOException {
        if (catchingUp && since != null && time.isBefore(since)) {
            return;
        } else if (expected.containsKey(time)) {
            expected.computeIfPresent(time, (same, count) -> count > 1 ? count - 1 : null);
            return;
        }
        catchingUp = false;
        out.line(stored);
        remember(time, stored.length);
        tap.accept(LogLine.parse(stored, time));
    }

    private void saw(Instant time) {
        seenUpTo = seenUpTo == null || time.isAfter(seenUpTo) ? time : seenUpTo;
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
