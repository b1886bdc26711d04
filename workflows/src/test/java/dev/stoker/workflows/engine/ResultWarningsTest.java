package dev.stoker.workflows.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Rerun;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class ResultWarningsTest {
    private static Simulation reading(String fanOut) {
        return new Simulation("defaults: {script: ./x}\nsteps: {a: " + fanOut
                        + ", b: {needs: a, args: ['${{ steps.a.outputs.v }}']}}")
                .tidy();
    }

    @Test
    void anItemThatSucceedsWithoutItsOutputIsNamed() {
        Simulation run =
                reading("{forEach: [p, q, r]}").succeed("a[0]", "v", "1").finish();
        assertThat(run.outcome()).isEqualTo(Phase.Succeeded);
        assertThat(run.engine.status().warnings())
                .singleElement()
                .asString()
                .startsWith("the list of the output 'v' of 'a' leaves out 2 of 3 items: 'a[1]' succeeded without");
    }

    @Test
    void anItemThatItsConditionSkipsIsMeantToBeLeftOut() {
        Simulation run = reading("{forEach: [p, q], if: item == 'p'}").succeed("a[0]", "v", "1");
        assertThat(run.finish().engine.status().warnings()).isEmpty();
    }

    @Test
    void aToleratedFailureIsNamedUntilTheReaderHasSeenItsOutput() {
        Simulation run = reading("{forEach: [p, q], continueOnFailure: true}")
                .succeed("a[0]", "v", "1")
                .fail("a[1]")
                .finish();
        assertThat(run.engine.status().warnings()).singleElement().asString().endsWith("'a[1]' did not succeed");

        run.after(Duration.ofSeconds(1)).engine.requestRerun(new Rerun(null));
        run.tidy().succeed("a[1]", "v", "2");
        assertThat(run.engine.status().warnings()).singleElement().asString().startsWith("'b' keeps a result");

        run.engine.requestRerun(new Rerun("b"));
        assertThat(run.finish().engine.status().warnings()).isEmpty();
    }

    @Test
    void aListOfItemsThatWereNeverKnownIsNotPassedOffAsEmpty() {
        Simulation run = reading("{forEach: '${{ fromJson(run.id) }}', continueOnFailure: true}");
        assertThat(run.finish().engine.status().warnings())
                .singleElement()
                .asString()
                .contains("is empty, since the step failed");
    }

    @Test
    void aCancelDuringFinallyShows() {
        Simulation run = new Simulation("defaults: {script: x}\nsteps: {a: {}}\nfinally: {z: {}}")
                .tidy()
                .succeed("a");
        run.engine.cancel();
        assertThat(run.tidy().engine.status().message()).startsWith("cancelled, and waiting for its finally steps");
    }
}
