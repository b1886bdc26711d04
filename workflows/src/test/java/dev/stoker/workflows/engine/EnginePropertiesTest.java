package dev.stoker.workflows.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import java.util.HashSet;
import java.util.Set;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

/**
 * Random graphs of scripts, session steps, approvals, fan-outs and sub-pipelines, under random failures, cancels, pauses,
 * reruns and continue-as-new. {@link ScenarioRun} checks needs, outputs and parallelism whenever an attempt starts.
 */
class EnginePropertiesTest {
    @Provide
    Arbitrary<Scenario> withoutReruns() {
        return Scenario.any(false, 150);
    }

    @Provide
    Arbitrary<Scenario> withReruns() {
        return Scenario.any(true, 150);
    }

    @Provide
    Arbitrary<Scenario> cutShort() {
        return Scenario.any(false, 60);
    }

    @Property(tries = 400, seed = "20261221")
    void aRunEndsCleanlyAndRunsFinallyOnce(@ForAll("withoutReruns") Scenario scenario) {
        ScenarioRun run = new ScenarioRun(scenario).playEvents();

        assertEndsCleanly(run);
        assertThat(run.world.started)
                .filteredOn(attempt -> attempt.startsWith("last#"))
                .hasSize(1);
    }

    @Property(tries = 800, seed = "20261222")
    void itEndsCleanlyUnderRerunsToo(@ForAll("withReruns") Scenario scenario) {
        assertEndsCleanly(new ScenarioRun(scenario).playEvents());
    }

    @Property(tries = 300, seed = "20261223")
    void aRerunFinishesAClosedRunAndRepeatsNoSuccess(@ForAll("cutShort") Scenario scenario) {
        ScenarioRun run = new ScenarioRun(scenario).playEvents();
        Simulation world = run.world;
        Set<String> kept = new HashSet<>(run.succeeded.keySet());
        kept.removeIf(step -> step.equals("last") || step.endsWith("/z"));
        world.onStart = world.onStart.andThen(
                spec -> assertThat(kept).doesNotContain(spec.ref().step()));
        world.stopping.clear();
        world.removing.clear();

        world.rerunClosed(world.state.setup, null);

        assertThat(run.finish()).isEqualTo(Phase.Succeeded);
        assertEndsCleanly(run);
    }

    private static void assertEndsCleanly(ScenarioRun run) {
        Phase outcome = run.finish();
        RunStatus status = run.world.engine.status();
        assertThat(run.world.running).isEmpty();
        assertThat(status.parts()).allMatch(step -> step.phase().ended());
        if (outcome == Phase.Succeeded) {
            assertThat(status.steps()).allMatch(step -> step.phase() == Phase.Succeeded);
        }
    }
}
