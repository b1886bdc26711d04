package dev.stoker.workflows.backfill;

import dev.stoker.workflows.state.Slot;
import io.temporal.activity.ActivityInterface;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a backfill does outside its workflow. Each may run twice. */
@ActivityInterface(namePrefix = "Backfill")
public interface BackfillActivities {
    /** {@code next} is the first time that was not considered, or null at the end of the range. */
    record Chosen(List<Slot> slots, int leftAlone, @Nullable Instant next) {}

    /** {@code failure} is null for a run that succeeded. */
    record Ended(Slot slot, @Nullable String failure) {}

    /** Has the calendar show the request's times as queued. Returns false if the request has been carried out before. */
    boolean open(String pipeline, BackfillOrder order, Instant at);

    void close(String pipeline, BackfillOrder order, Instant at);

    /** The next times to run, from {@code cursor} on. It changes nothing, so that the workflow knows of each run before it starts. */
    Chosen choose(String pipeline, BackfillOrder order, Instant at, Instant cursor, int room);

    /** Starts the run of each slot, unless it has one that is open or that started after {@code chosenAt}. */
    void start(String pipeline, List<Slot> slots, Instant chosenAt);

    /** Those of the slots whose runs have closed. */
    List<Ended> ended(List<Slot> slots);

    void cancel(List<Slot> slots);
}
