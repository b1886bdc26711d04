package dev.stoker.client.pipelines;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A backfill that has been accepted.
 *
 * @param id null if nothing was queued: for a dry run, or if no time needs a run
 * @param runs the ids that its runs will have as the calendar now stands, in the order of their times
 */
public record BackfillResult(@Nullable String id, List<String> runs, List<String> warnings) {}
