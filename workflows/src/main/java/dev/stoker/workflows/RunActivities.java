package dev.stoker.workflows;

import dev.stoker.definitions.model.Notify;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.engine.state.RunState;
import io.temporal.activity.ActivityInterface;
import io.temporal.common.converter.RawValue;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the workflow does at a run's start and end. These are local activities. */
@ActivityInterface
public interface RunActivities {
    /** The failure type of a {@link #load} that may succeed later, and of a run that has given up on that. */
    String UNAVAILABLE = "Unavailable";

    /**
     * What only the workflow knows of its start.
     *
     * @param time the scheduled time, or else the start
     * @param reruns the signals that came with the start, which make it go on from the id's last execution
     * @param scheduled whether a Temporal Schedule started it
     */
    record Start(String id, String execution, Instant time, List<Rerun> reruns, boolean scheduled) {}

    /** A run that was refused, and the webhooks to notify. */
    record Refusal(RunStatus status, List<Notify> webhooks, boolean searchable) {}

    /** Parses and checks the input. A replay reads its recorded result, so the checks may change between versions. */
    RunState load(@Nullable RawValue definition, @Nullable RawValue options, Start start);

    /** Does what {@link #record} does for a run that could not be loaded, from as much of its input as can be read. */
    Refusal refuse(@Nullable RawValue definition, @Nullable RawValue options, Start start, String type, String message);

    /** Keeps a run's last status and state in the store, and gives the status to telemetry. */
    void record(RunStatus status, RunState state);
}
