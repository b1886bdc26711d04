package dev.stoker.workflows;

import dev.stoker.definitions.model.Notify;
import dev.stoker.workflows.state.RunRef;
import io.temporal.activity.ActivityInterface;
import io.temporal.activity.ActivityMethod;
import io.temporal.common.converter.RawValue;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the small workflows {@link EmitWorkflow} and {@link LateWorkflow} ask of a worker. */
@ActivityInterface
public interface AnnouncementActivities {
    /** The webhooks of a deployed pipeline, and a run in whose place their Secrets are. */
    record Audience(RunRef run, List<Notify> webhooks) {}

    /** Checks and records an {@link EmitRequest}, and returns warnings. */
    @ActivityMethod(name = "EmitEvent")
    List<String> emit(@Nullable RawValue request, Instant at);

    /** Null if the pipeline is not deployed. */
    @ActivityMethod(name = "FindWebhooks")
    @Nullable
    Audience audience(String pipeline, String runId);
}
