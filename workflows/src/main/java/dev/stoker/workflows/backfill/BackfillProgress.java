package dev.stoker.workflows.backfill;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How one request for a backfill stands. The components' names are part of the JSON that scripts read.
 *
 * @param queued the times that it has yet to start
 * @param failed includes runs that were cancelled
 * @param leftAlone the times that had a run open or due, have had one since the request, or were left to the schedule or trigger
 * @param dropped the times that it never started, because it was stopped
 * @param failures the first few runs that failed, each with its cause
 * @param stopped why it did not go through its range, or null
 */
public record BackfillProgress(
        String id,
        boolean ended,
        int queued,
        int running,
        int succeeded,
        int failed,
        int leftAlone,
        int dropped,
        List<String> failures,
        @Nullable String stopped) {
    /** For a request that no worker has taken up. */
    public static BackfillProgress of(String id, int times) {
        return new BackfillProgress(id, false, times, 0, 0, 0, 0, 0, List.of(), null);
    }

    public int done() {
        return succeeded + failed + leftAlone;
    }

    public int total() {
        return done() + queued + running + dropped;
    }

    /** The two as one, under this one's id. */
    public BackfillProgress plus(BackfillProgress other) {
        return new BackfillProgress(
                id,
                ended && other.ended,
                queued + other.queued,
                running + other.running,
                succeeded + other.succeeded,
                failed + other.failed,
                leftAlone + other.leftAlone,
                dropped + other.dropped,
                Stream.concat(failures.stream(), other.failures.stream()).toList(),
                stopped != null ? stopped : other.stopped);
    }

    /** How it stands once its workflow has closed without ending it. Its open runs go on. */
    public BackfillProgress stoppedBy(String why) {
        return new BackfillProgress(
                id, true, 0, running, succeeded, failed, leftAlone, dropped + queued, failures, why);
    }
}
