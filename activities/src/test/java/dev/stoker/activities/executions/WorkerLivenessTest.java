package dev.stoker.activities.executions;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.Timestamp;
import io.temporal.api.enums.v1.PendingActivityState;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionResponse;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WorkerLivenessTest {
    private static final long NOW = 1_000;

    /** Each activity is its state, its try, and the seconds since it was scheduled. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            STARTED 1 99                    | true  | false
            STARTED 1 99                    | false | false
            SCHEDULED 2 9                   | true  | true
            SCHEDULED 2 1                   | true  | false
            SCHEDULED 1 9                   | true  | false
            SCHEDULED 1 9                   | false | true
            SCHEDULED 2 9, STARTED 2 9      | true  | false
            SCHEDULED 2 9, SCHEDULED 1 9    | true  | true
                                            | true  | false
                                            | false | true
            """)
    void aRunHasNoWorkerWhenItsActivitiesAreLeftOrItsQueueIsSilent(
            @Nullable String activities, boolean polled, boolean deserted) {
        DescribeWorkflowExecutionResponse.Builder run = DescribeWorkflowExecutionResponse.newBuilder();
        for (String activity : activities == null ? new String[0] : activities.split(", ", -1)) {
            String[] parts = activity.split(" ", -1);
            run.addPendingActivitiesBuilder()
                    .setState(PendingActivityState.valueOf("PENDING_ACTIVITY_STATE_" + parts[0]))
                    .setAttempt(Integer.parseInt(parts[1]))
                    .setScheduledTime(Timestamp.newBuilder().setSeconds(NOW - Long.parseLong(parts[2])));
        }
        assertThat(new WorkerLiveness(run.build(), Instant.ofEpochSecond(NOW)).hasNoWorker(queue -> polled))
                .isEqualTo(deserted);
    }

    @ParameterizedTest
    @CsvSource({"1, false", "9, true"})
    void aNewRunsWorkerHasTimeToAskForItsFirstTask(long age, boolean deserted) {
        DescribeWorkflowExecutionResponse.Builder run = DescribeWorkflowExecutionResponse.newBuilder();
        run.getWorkflowExecutionInfoBuilder()
                .setStartTime(Timestamp.newBuilder().setSeconds(NOW - age));
        assertThat(new WorkerLiveness(run.build(), Instant.ofEpochSecond(NOW)).hasNoWorker(queue -> false))
                .isEqualTo(deserted);
    }
}
