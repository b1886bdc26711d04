package dev.stoker.workflows.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Progress;
import dev.stoker.workflows.state.AttemptStatus;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Sessions and streams: the two things that outlast an attempt of a step. */
class SessionsTest {
    private static final String SESSION = "session:s";
    private static final String STEPS = """
            sessions: {s: {}}
            defaults: {spark: {session: s}}
            steps:
              first: {script: x}
              a: {needs: first, spark: {sql: x}}
              between: {needs: a, script: x}
              b: {needs: between, spark: {sql: x}}
              last: {needs: b, script: x}
            """;

    private static Simulation up(Simulation run) {
        run.engine.progress(new Progress(SESSION, run.running.get(SESSION).ref().number(), true, null));
        return run.tidy();
    }

    private static Simulation inA() {
        return up(new Simulation(STEPS).tidy().succeed("first"));
    }

    @Test
    void itLivesFromItsFirstStepToItsLast() {
        Simulation run = new Simulation(STEPS).tidy();
        assertThat(run.running).containsOnlyKeys("first");
        assertThat(run.succeed("first").running).containsOnlyKeys(SESSION);
        assertThat(run.step("a").message()).isEqualTo("waiting for the session 's'");
        assertThat(up(run).succeed("a").running).containsOnlyKeys(SESSION, "between");
        assertThat(run.succeed("between").succeed("b").running).containsOnlyKeys("last");
        assertThat(run.finish().outcome()).isEqualTo(Phase.Succeeded);
        assertThat(run.step(SESSION).phase()).isEqualTo(Phase.Succeeded);
    }

    @Test
    void aLostOneIsMadeAgainAndItsStepRetried() {
        Simulation run = inA();
        run.end(SESSION, Outcome.failed(Cause.Evicted, "evicted"));
        assertThat(up(run.tidy()).running.get("a").session().ref().number()).isEqualTo(2);
        assertThat(run.step("a").attempts()).map(AttemptStatus::cause).containsExactly(Cause.SessionLost, null);
    }

    @Test
    void oneThatCannotStartFailsItsStepsWithItsCause() {
        Simulation run = new Simulation(STEPS).tidy().succeed("first");
        run.end(SESSION, Outcome.failed(Cause.ImagePull, "no such image"));
        assertThat(run.tidy().outcome()).isEqualTo(Phase.Failed);
        assertThat(run.step("a").message()).isEqualTo("its session 's' failed: no such image");
        assertThat(run.started).containsExactly("first#1", SESSION + "#1");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aCancelRemovesIt(boolean started) {
        Simulation run = started ? inA() : new Simulation(STEPS).tidy().succeed("first");
        run.engine.cancel();
        assertThat(run.tidy().outcome()).isEqualTo(Phase.Cancelled);
        assertThat(run.running).isEmpty();
    }

    @Test
    void itIsAdoptedAcrossContinueAsNew() {
        Simulation run = new Simulation(STEPS).tidy().succeed("first");
        run.continueAsNew();
        up(run.tidy()).continueAsNew();
        up(run.tidy()).succeed("a").succeed("between").succeed("b").finish();
        assertThat(run.started).containsExactly("first#1", SESSION + "#1", "a#1", "between#1", "b#1", "last#1");
    }

    @Test
    void aRerunOfATerminatedRunReplacesIt() {
        Simulation run = inA();
        assertThat(up(run.rerunClosed(run.state.setup, null)).started).endsWith(SESSION + "#2", "a#2");
    }

    @Test
    void aStreamIsRestartedWithoutLimitAndItsStateStaysSmall() {
        Simulation run = new Simulation("defaults: {timeout: 1m}\nsteps: {a: {streaming: true, script: x}}").tidy();
        assertThat(run.running.get("a").task().timeout()).isNull();
        for (int i = 0; i < 300; i++) {
            run.end("a", Outcome.failed(i % 2 == 0 ? Cause.ExitCode : Cause.Evicted, "ended"));
            run.tidy().after(Duration.ofMinutes(10));
        }
        assertThat(run.step("a").attempts()).hasSize(50).last().matches(attempt -> attempt.number() == 301);
        assertThat(run.after(Duration.ofHours(1)).fail("a").step("a").message())
                .startsWith("a restart in 1")
                .contains("s, after ExitCode");
        run.after(Duration.ofMinutes(1)).engine.cancel();
        assertThat(run.tidy().outcome()).isEqualTo(Phase.Cancelled);
    }
}
