package dev.stoker.workflows.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Rerun;
import org.junit.jupiter.api.Test;

class RerunAllTest {
    @Test
    void everyStepOfASucceededRunRunsAgain() {
        Simulation run = new Simulation("""
    steps:
      a: {script: x}
      b: {script: x, needs: [a], forEach: [1, 2]}
    finally:
      z: {script: x}
    """).finish();
        Rerun all = Json.read(Json.write(Rerun.ofAll()), Rerun.class);

        run.engine.checkRerun(all);
        run.engine.requestRerun(all);

        assertThat(run.finish().outcome()).isEqualTo(Phase.Succeeded);
        assertThat(run.started).endsWith("z#1", "a#2", "b[0]#2", "b[1]#2", "z#2");
    }

    @Test
    void anOrdinaryRerunHasTheJsonThatReleasedWorkersRead() {
        assertThat(Json.write(new Rerun("a"))).isEqualTo("{\"step\":\"a\"}");
    }
}
