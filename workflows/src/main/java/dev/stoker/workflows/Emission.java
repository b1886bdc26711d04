package dev.stoker.workflows;

import io.temporal.activity.ActivityOptions;
import io.temporal.common.RetryOptions;
import io.temporal.common.converter.RawValue;
import io.temporal.failure.ActivityFailure;
import io.temporal.workflow.Workflow;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Tries for as long as it takes, so that an event which Temporal has accepted is not lost. */
public final class Emission implements EmitWorkflow {
    @Override
    public List<String> emit(@Nullable RawValue request) {
        try {
            return activities()
                    .emit(request, Instant.ofEpochMilli(Workflow.getInfo().getRunStartedTimestampMillis()));
        } catch (ActivityFailure e) {
            throw WorkflowFailures.of(WorkflowFailures.reason(e), "InvalidEvent");
        }
    }

    static AnnouncementActivities activities() {
        return Workflow.newActivityStub(
                AnnouncementActivities.class,
                ActivityOptions.newBuilder()
                        .setStartToCloseTimeout(Duration.ofSeconds(30))
                        .setRetryOptions(RetryOptions.newBuilder()
                                .setMaximumInterval(Duration.ofSeconds(10))
                                .build())
                        .build());
    }
}
