package dev.stoker.client.usage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.usage.PodUsage;
import dev.stoker.activities.usage.SparkUsage;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.RunRef;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class UsageRowTest {
    private static PodUsage pod(int attempt, String source, SparkUsage spark) {
        AttemptRef ref = new AttemptRef(new RunRef("r", "k", "p", "kubernetes", "ns"), "a", attempt);
        Instant at = Instant.EPOCH;
        return new PodUsage(ref, source, at, at, at, 1.0, 1L, 0, 1.0, 1L, false, spark, Map.of());
    }

    private static PodUsage driver(int attempt, int executors, Long executorHeap) {
        return pod(attempt, "driver", new SparkUsage(1, 0, 1, 0, 0, 0, 0, 1L, executorHeap, executors, 0, null, true));
    }

    @Test
    void executorsThatNoWorkerSawAreCountedByAttempt() {
        UsageRow step = UsageRow.ofStep(
                "a",
                List.of(
                        driver(1, 3, 1L),
                        pod(1, "executor-1", null),
                        driver(2, 1, 1L),
                        pod(2, "executor-1", null),
                        pod(2, "executor-2", null)),
                null);

        assertThat(step.unseenExecutors()).isEqualTo(2);
        assertThat(step.parts()).allMatch(pod -> pod.unseenExecutors() == 0);
    }

    @Test
    void aSparkThatRunsInItsDriverLacksNone() {
        assertThat(UsageRow.ofStep("a", List.of(driver(1, 1, null)), null).unseenExecutors())
                .isZero();
    }
}
