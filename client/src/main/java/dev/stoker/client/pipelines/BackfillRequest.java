package dev.stoker.client.pipelines;

import java.time.LocalDate;

/**
 * Runs of a deployed pipeline for each of its scheduled times in a range. Both ends are included.
 *
 * @param parallel whether the runs all start at once, rather than one after another
 * @param dryRun whether to start nothing, and only work out the ids
 */
public record BackfillRequest(String pipeline, RangeBound from, RangeBound to, boolean parallel, boolean dryRun) {
    public static BackfillRequest ofDays(String pipeline, LocalDate from, LocalDate to) {
        return new BackfillRequest(pipeline, new RangeBound.OnDay(from), new RangeBound.OnDay(to), false, false);
    }

    public BackfillRequest inParallel() {
        return new BackfillRequest(pipeline, from, to, true, dryRun);
    }

    public BackfillRequest asDryRun() {
        return new BackfillRequest(pipeline, from, to, parallel, true);
    }
}
