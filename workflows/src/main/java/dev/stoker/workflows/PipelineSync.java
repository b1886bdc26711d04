package dev.stoker.workflows;

import io.temporal.activity.ActivityOptions;
import io.temporal.common.RetryOptions;
import io.temporal.common.converter.RawValue;
import io.temporal.failure.ActivityFailure;
import io.temporal.workflow.Workflow;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Tries for as long as the store is down, since nothing else has the versions that were replaced meanwhile. */
public final class PipelineSync implements SyncWorkflow {
    private boolean hasNews = true;

    @Override
    public void sync(String pipeline) {
        SyncActivities activities = Workflow.newActivityStub(
                SyncActivities.class,
                ActivityOptions.newBuilder()
                        .setStartToCloseTimeout(Duration.ofSeconds(30))
                        .setRetryOptions(RetryOptions.newBuilder()
                                .setMaximumInterval(Duration.ofSeconds(10))
                                .build())
                        .build());
        while (hasNews) {
            hasNews = false;
            try {
                activities.record(pipeline);
            } catch (ActivityFailure e) {
                if (!hasNews) {
                    throw WorkflowFailures.of(WorkflowFailures.reason(e), PipelineWorkflow.INVALID);
                }
            }
        }
    }

    @Override
    public void changed(@Nullable RawValue schedule) {
        hasNews = true;
    }
}
