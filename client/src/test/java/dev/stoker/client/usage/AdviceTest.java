package dev.stoker.client.usage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.stoker.activities.usage.PodUsage;
import dev.stoker.activities.usage.SparkUsage;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.value.Size;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.RunRef;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class AdviceTest {
    private static final long MI = 1 << 20;

    private static PodUsage pod(int run, String source, long asked, Long peak, boolean killed, SparkUsage spark) {
        Instant at = Instant.EPOCH.plusSeconds(run);
        return new PodUsage(
                new AttemptRef(new RunRef("r", "k" + run, "p", "kubernetes", "ns"), "a[" + run + "]", 1),
                source,
                at,
                at,
                at.plusSeconds(100),
                null,
                asked * MI,
                0,
                null,
                peak == null ? null : peak * MI,
                killed,
                spark,
                Map.of());
    }

    private static Advice of(int runs, long asked, long peak, boolean killed) {
        return Advice.of(IntStream.range(0, runs)
                        .mapToObj(run -> pod(run, "step", asked, peak, killed, null))
                        .toList())
                .get(0);
    }

    @Test
    void itSaysWhatWasSeenAndWhatIsSaved() {
        Advice advice = of(12, 8192, 1946, false);
        assertThat(advice.reason()).isEqualTo("asked 8Gi, peaked at 1.9Gi over 12 runs: use 2560Mi and save 68%");
        assertThat(advice.fields()).containsOnly(entry("memory", "2560Mi"));
    }

    @Test
    void itIsNeverBelowAPeakNorALimitThatKilled() {
        for (long peak = 1; peak < 8192; peak += 37) {
            assertThat(Size.parse(of(3, 8192, peak, false).fields().getOrDefault("memory", "8Gi"))
                            .bytes())
                    .isGreaterThanOrEqualTo(peak * MI);
            assertThat(of(3, 8192, peak, true).fields()).containsEntry("memory", "12Gi");
        }
    }

    @Test
    void runsThatWereNotMeasuredDoNotCount() {
        assertThat(Advice.of(List.of(
                        pod(1, "step", 512, 10L, false, null),
                        pod(2, "step", 512, 10L, false, null),
                        pod(3, "step", 512, null, false, null))))
                .containsExactly(new Advice(
                        "a", Role.STEP, "too little data: measured in 2 runs, and advice needs 3", Map.of()));
    }

    @Test
    void anExecutorGetsAHeapAndAnOverheadUnlessItSpills() {
        for (long spilled : List.of(0L, 1L)) {
            SparkUsage spark = new SparkUsage(1, 0, 1, 0, spilled, 0, 0, 100 * MI, 1000 * MI, 1, 0, null, true);
            List<Advice> advice = Advice.of(IntStream.range(0, 3)
                    .boxed()
                    .flatMap(run -> Stream.of(
                            pod(run, "driver", 896, 700L, false, spark),
                            pod(run, "executor-1", 8192, 1500L, false, null)))
                    .toList());
            assertThat(advice.get(1).fields())
                    .isEqualTo(spilled == 0 ? Map.of("memory", "1536Mi", "memoryOverhead", "704Mi") : Map.of());
        }
    }

    @Test
    void anEventLogThatStopsEarlyGivesNoHeap() {
        SparkUsage cut = new SparkUsage(1, 0, 1, 0, 0, 0, 0, 100 * MI, 100 * MI, 1, 0, null, false);
        List<Advice> advice = Advice.of(IntStream.range(0, 3)
                .mapToObj(run -> pod(run, "driver", 8192, 700L, false, cut))
                .toList());
        assertThat(advice.get(0).fields()).isEmpty();
        assertThat(advice.get(0).reason()).contains("no whole event log");
    }
}
