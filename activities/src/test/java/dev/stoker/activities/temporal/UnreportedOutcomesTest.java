package dev.stoker.activities.temporal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Outcome;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.RunRef;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class UnreportedOutcomesTest {
    private static final List<AttemptRef> ITEMS = IntStream.range(0, 2_000)
            .mapToObj(index -> new AttemptRef(new RunRef("r", "k", "p", "local", null), "a[" + index + "]", 1))
            .toList();

    private final UnreportedOutcomes unreported = new UnreportedOutcomes();

    private List<AttemptRef> keptOf(String output) {
        ITEMS.forEach(item -> unreported.keep(item, Outcome.succeeded(Map.of("o", output))));
        return ITEMS.stream().filter(item -> unreported.find(item).isPresent()).toList();
    }

    @Test
    void largeOutcomesGiveWayToNewerOnes() {
        String output = "x".repeat(250 << 10);
        List<AttemptRef> kept = keptOf(output);
        assertThat(2L * output.length() * kept.size()).isLessThanOrEqualTo(UnreportedOutcomes.MAX_BYTES);
        assertThat(kept).containsAll(ITEMS.subList(1_950, 2_000));
    }

    @Test
    void smallOnesAllStay() {
        assertThat(keptOf("x")).isEqualTo(ITEMS);
    }
}
