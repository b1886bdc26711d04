package dev.stoker.workflows.backfill;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonProperty;
import dev.stoker.workflows.state.Slot;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the workflow keeps of one request, across continue-as-new. */
public final class BackfillJob {
    private static final int MAX_FAILURES = 10;

    public final BackfillOrder order;

    /** When the workflow got it. */
    public final Instant at;

    /** The first time that has not been considered, or null once there is none. */
    public @Nullable Instant cursor;

    public List<Slot> active = new ArrayList<>();
    public List<String> failures = new ArrayList<>();
    public int succeeded;
    public int failed;
    public int leftAlone;
    public int dropped;
    public @Nullable String stopped;

    /** Whether the calendar may have its record. */
    public boolean recorded;

    @JsonCreator
    BackfillJob(@JsonProperty("order") BackfillOrder order, @JsonProperty("at") Instant at) {
        this.order = order;
        this.at = at;
    }

    boolean hasEnded() {
        return cursor == null && active.isEmpty() && !recorded;
    }

    int room() {
        return cursor == null ? 0 : Math.min(Math.max(1, order.maxActive()), BackfillOrder.MAX_ACTIVE) - active.size();
    }

    void stop(String why) {
        dropped += queued();
        cursor = null;
        stopped = requireNonNullElse(stopped, why);
    }

    void ended(BackfillActivities.Ended run) {
        active.remove(run.slot());
        if (run.failure() == null) {
            succeeded++;
        } else if (++failed <= MAX_FAILURES) {
            failures.add(run.slot().runId() + ": " + run.failure());
        }
    }

    private int queued() {
        return cursor == null ? 0 : Math.max(0, order.times() - succeeded - failed - leftAlone - active.size());
    }

    BackfillProgress progress() {
        return new BackfillProgress(
                order.id(),
                hasEnded(),
                queued(),
                active.size(),
                succeeded,
                failed,
                leftAlone,
                dropped,
                List.copyOf(failures),
                stopped);
    }
}
