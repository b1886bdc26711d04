package dev.stoker.e2e.chaos;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.state.AttemptStatus;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The judge must be able to find each fault. */
class VerdictTest {
    private static final Workload CHAIN = new Workload("r", Map.of("a", List.of(), "b", List.of("a")), "");

    private static Verdict judge(Phase phase, Set<String> hit, String... lines) {
        AttemptStatus attempt = new AttemptStatus(1, phase, null, null, 0, null, Instant.EPOCH, Instant.EPOCH);
        List<StepStatus> steps = Stream.of("a", "b")
                .map(name -> new StepStatus(
                        name,
                        phase,
                        null,
                        null,
                        List.of(),
                        Map.of(),
                        List.of(attempt),
                        null,
                        null,
                        false,
                        false,
                        List.of(),
                        null))
                .toList();
        RunStatus run = new RunStatus(
                "r", "p", phase, null, null, null, null, null, null, null, false, null, null, null, Map.of(), Map.of(),
                List.of(), steps, List.of(), null, null, null);
        Verdict verdict = new Verdict();
        verdict.judge(
                CHAIN,
                run,
                false,
                Stream.of(lines).map(line -> Verdict.Mark.parse("r " + line)).toList(),
                hit,
                hit);
        return verdict;
    }

    @Test
    void aCleanRunHasNoFault() {
        Verdict verdict =
                judge(Phase.Succeeded, Set.of(), "a 1 started", "a 1 finished", "b 1 started", "b 1 finished");
        assertThat(List.of(
                        verdict.lostRuns,
                        verdict.falseSuccesses,
                        verdict.runAgain,
                        verdict.beforeNeeds,
                        verdict.sideBySide))
                .allMatch(List::isEmpty);
    }

    @Test
    void eachFaultIsFound() {
        assertThat(judge(Phase.Running, Set.of()).lostRuns).hasSize(1);
        assertThat(judge(Phase.Succeeded, Set.of(), "a 1 started", "a 1 stopped").falseSuccesses)
                .containsExactlyInAnyOrder("r a", "r b");
        assertThat(judge(Phase.Failed, Set.of(), "a 1 started", "b 1 started").beforeNeeds)
                .containsExactly("r b 1");
        assertThat(judge(Phase.Failed, Set.of(), "a 1 started", "a 1 finished", "a 2 started").runAgain)
                .containsExactly("r a 2");
        assertThat(judge(Phase.Failed, Set.of(), "a 1 started", "a 1 started").runAgain)
                .containsExactly("r a 1");
        assertThat(judge(Phase.Failed, Set.of("r a 1"), "a 1 started", "a 1 finished", "a 2 started").finishedWhileHit)
                .containsExactly("r a 2");
        assertThat(judge(Phase.Failed, Set.of(), "a 1 started", "a 2 started", "a 1 stopped").sideBySide)
                .containsExactly("r a 1");
    }

    @Test
    void anAttemptOnANodeThatIsCutOffIsCountedApart() {
        Verdict verdict =
                judge(Phase.Failed, Set.of("r a 1"), "a 1 started", "a 2 started", "a 1 finished", "b 1 started");
        assertThat(verdict.outlivedWhileCutOff).containsExactly("r a 1");
        assertThat(verdict.sideBySide).isEmpty();
        assertThat(verdict.beforeNeeds).containsExactly("r b 1");
    }
}
