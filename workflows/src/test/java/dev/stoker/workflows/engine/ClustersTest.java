package dev.stoker.workflows.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Outcome;
import dev.stoker.workflows.api.Progress;
import dev.stoker.workflows.state.Placement;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ClustersTest {
    private static final String CLUSTER = "cluster:c";
    private static final String STEPS = """
        clusters: {c: {runner: acme, settings: {run: "${{ run.pipeline }}"}}}
        defaults: {spark: {cluster: c}}
        steps:
          a: {spark: {sql: x}}
          b: {needs: a, spark: {sql: x}}
        """;

    private static Simulation inA() {
        Simulation run = Simulation.onKubernetes(STEPS).tidy();
        assertThat(run.step("a").message()).isEqualTo("waiting for the cluster 'c'");
        run.engine.progress(new Progress(CLUSTER, 1, true, null));
        return run.tidy();
    }

    @Test
    void oneClusterServesItsStepsAndIsThenRemoved() {
        Simulation run = inA();
        Placement placement = run.running.get(CLUSTER).placement();
        assertThat(placement.settings().settings()).containsEntry("run", "p");
        assertThat(run.succeed("a").running.get("b").placement()).isEqualTo(placement);
        run.end("b", Outcome.succeeded(Map.of()));
        assertThat(run.advance().stopping.get(CLUSTER).placement()).isEqualTo(placement);
        assertThat(run.tidy().started).containsExactly(CLUSTER + "#1", "a#1", "b#1");
    }

    @Test
    void aStopAfterContinueAsNewStillKnowsWhereToGo() {
        Simulation run = inA();
        Placement placement = run.running.get("a").placement();
        run.continueAsNew();
        run.engine.cancel();
        assertThat(run.advance().stopping.get("a").placement()).isEqualTo(placement);
        assertThat(run.tidy().running).isEmpty();
    }

    @Test
    void aLocalRunHasNone() {
        Simulation run = new Simulation(STEPS).tidy();
        assertThat(run.running.get("a").placement()).isNull();
        assertThat(run.finish().started).containsExactly("a#1", "b#1");
    }
}
