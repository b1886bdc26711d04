package dev.stoker.workflows.backfill;

import dev.stoker.workflows.state.DayState;
import java.time.Instant;
import java.util.List;

/**
 * One request for a backfill. Both ends of its range are included.
 *
 * @param id the same for each repeat of one request
 * @param only the states of the times that it takes, or empty for all
 * @param times how many times its sender expects it to run or leave alone, since the workflow reads the calendar only as it goes
 */
public record BackfillOrder(String id, Instant first, Instant last, List<DayState> only, int maxActive, int times) {
    public static final int MAX_TIMES = 100_000;
    public static final int MAX_ACTIVE = 2_000;

    /** How many requests one pipeline may have open. */
    public static final int MAX_OPEN = 50;
}
