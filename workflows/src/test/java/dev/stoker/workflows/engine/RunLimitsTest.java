package dev.stoker.workflows.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.Limits;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The limits that keep a run's state small enough for Temporal. */
class RunLimitsTest {
    @Test
    void theStepWhoseOutputsPassTheRunsLimitFails() {
        String half = "x".repeat((int) (Limits.RUN_OUTPUT_BYTES / 2));
        Simulation run = new Simulation("steps: {a: {script: x}, b: {script: x}}").tidy();

        run.succeed("a", "v", half).continueAsNew();
        run.tidy().succeed("b", "v", half);

        assertThat(run.phases()).isEqualTo("a:Succeeded b:Failed");
        assertThat(run.step("b").cause()).isEqualTo(Cause.BadOutput);
    }

    @Test
    void onlyTheFirstTwentyFailuresKeepTheirLastLines() {
        Simulation run = new Simulation("steps: {a: {script: x, forEach: {range: 22}}}").tidy();

        for (String item : List.copyOf(run.running.keySet())) {
            run.end(item, Outcome.failed(Cause.ExitCode, "failed").withLastLines(List.of("oops")));
        }

        assertThat(run.tidy().engine.status().steps())
                .filteredOn(step -> !step.lastLines().isEmpty())
                .hasSize(20);
    }

    @Test
    void anAbortFailsEvenAPausedRunAndStillRunsFinally() {
        Simulation run = new Simulation("steps: {a: {script: x}}\nfinally: {z: {script: x}}").tidy();
        run.engine.pause(true);

        run.engine.abort("it is too large");

        assertThat(run.finish().outcome()).isEqualTo(Phase.Failed);
        assertThat(run.started).containsExactly("a#1", "z#1");
        assertThat(run.state.root().message()).isEqualTo("it is too large");
    }
}
