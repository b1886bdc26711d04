package dev.stoker.workflows;

import io.temporal.activity.ActivityOptions;
import io.temporal.common.RetryOptions;
import io.temporal.workflow.Workflow;
import io.temporal.workflow.WorkflowInfo;
import java.time.Duration;

/** Activities that are tried again until they succeed or refuse, for workflows that must outlast any outage. */
public final class PatientCalls {
    /** Short, so that the call of a worker that has died soon goes to another. */
    public static final Duration TIMEOUT = Duration.ofSeconds(30);

    private static final int MAX_HISTORY_EVENTS = 2_000;
    private static final int MAX_HISTORY_BYTES = 8 << 20;

    private PatientCalls() {}

    public static <T> T stub(Class<T> activities) {
        return Workflow.newActivityStub(
                activities,
                ActivityOptions.newBuilder()
                        .setStartToCloseTimeout(TIMEOUT)
                        .setRetryOptions(RetryOptions.newBuilder()
                                .setInitialInterval(Duration.ofMillis(500))
                                .setMaximumInterval(Duration.ofSeconds(10))
                                .build())
                        .build());
    }

    /** Whether the workflow should continue as new. */
    public static boolean historyIsLong() {
        WorkflowInfo info = Workflow.getInfo();
        return info.getHistoryLength() > MAX_HISTORY_EVENTS
                || info.getHistorySize() > MAX_HISTORY_BYTES
                || info.isContinueAsNewSuggested();
    }
}
