package dev.stoker.client.pipelines;

import dev.stoker.workflows.state.DayState;
import java.time.LocalDate;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Runs of a deployed pipeline for each of its scheduled times in a range. Both ends are included.
 *
 * @param parallel whether the runs all start at once, whatever {@code maxActive} is
 * @param dryRun whether to start nothing, and only work out the ids
 * @param only the kinds of time to run, or empty for all
 * @param maxActive how many of its runs may be open at once
 */
public record BackfillRequest(
        String pipeline,
        RangeBound from,
        RangeBound to,
        boolean parallel,
        boolean dryRun,
        Set<Gap> only,
        int maxActive) {
    /** A kind of time that lacks a good result. */
    public enum Gap {
        /** It has no run, even if {@code overlap} or a pause is why. */
        MISSING,
        /** Its run failed or was cancelled. */
        FAILED,
        STALE;

        Stream<DayState> states() {
            return switch (this) {
                case MISSING -> Stream.of(DayState.Missing, DayState.Skipped);
                case FAILED -> Stream.of(DayState.Failed, DayState.Cancelled);
                case STALE -> Stream.of(DayState.Stale);
            };
        }
    }

    public BackfillRequest {
        only = Set.copyOf(only);
    }

    public BackfillRequest(String pipeline, RangeBound from, RangeBound to, boolean parallel, boolean dryRun) {
        this(pipeline, from, to, parallel, dryRun, Set.of(), 1);
    }

    public static BackfillRequest ofDays(String pipeline, LocalDate from, LocalDate to) {
        return new BackfillRequest(pipeline, new RangeBound.OnDay(from), new RangeBound.OnDay(to), false, false);
    }

    public BackfillRequest inParallel() {
        return new BackfillRequest(pipeline, from, to, true, dryRun, only, maxActive);
    }

    public BackfillRequest asDryRun() {
        return new BackfillRequest(pipeline, from, to, parallel, true, only, maxActive);
    }

    public BackfillRequest limitedTo(Gap... gaps) {
        return new BackfillRequest(pipeline, from, to, parallel, dryRun, Set.copyOf(List.of(gaps)), maxActive);
    }

    public BackfillRequest withMaxActive(int runs) {
        return new BackfillRequest(pipeline, from, to, false, dryRun, only, runs);
    }

    List<DayState> states() {
        return only.stream().flatMap(Gap::states).sorted().toList();
    }
}
