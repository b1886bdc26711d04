package dev.stoker.workflows.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Artifact;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.api.Mark;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.state.AttemptSpec;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ArtifactsTest {
    private static final String CHAIN = """
        defaults: {script: x}
        steps:
          a: {artifacts: [m]}
          b: {needs: a, inputs: {in: a/m}}
        """;

    /** Ends the attempts with success and all their artifacts, whose keys are like "a#1". */
    private static Simulation make(Simulation run, String... steps) {
        for (String step : steps) {
            AttemptSpec spec = run.running.get(step);
            Map<String, Artifact> made = new HashMap<>();
            String key = step + "#" + spec.ref().number();
            spec.artifacts().forEach(name -> made.put(name, new Artifact(key, Texts.hash(key, 64), 2_048, false)));
            run.end(step, Outcome.succeeded(Map.of()).withArtifacts(made));
        }
        return run.tidy();
    }

    private static List<String> inputs(Simulation run, String step) {
        return run.running.get(step).inputs().artifacts().entrySet().stream()
                .map(input -> input.getKey() + "=" + input.getValue().key())
                .toList();
    }

    private static Simulation gather(String fields) {
        return new Simulation("""
                defaults: {script: x}
                steps:
                  a: {artifacts: [m], %s}
                  b: {needs: a, if: always(), inputs: {in: a/m}}
                """.formatted(fields)).tidy();
    }

    private static void assertInputLost(Simulation run, String why) {
        assertThat(run.step("b").cause()).isEqualTo(Cause.InputLost);
        assertThat(run.step("b").message()).isEqualTo("its input 'in' was not made: " + why);
        assertThat(run.started).doesNotContain("b#1");
    }

    @Test
    void anArtifactOutlastsContinueAsNewAndARerunOfItsReader() {
        Simulation run = make(new Simulation(CHAIN).tidy(), "a");
        run.continueAsNew();
        run.tidy().fail("b").rerunClosed(run.state.setup, null);

        assertThat(inputs(run, "b")).containsExactly("in=a#1");
        assertThat(run.step("a").artifacts()).containsOnlyKeys("m");
    }

    @Test
    void aRerunOfItsMakerReplacesIt() {
        Simulation run = make(new Simulation(CHAIN).tidy(), "a").finish();
        run.rerunClosed(run.state.setup, "a");
        assertThat(run.step("a").artifacts()).isEmpty();

        assertThat(inputs(make(run, "a"), "b")).containsExactly("in=a#2");
    }

    @Test
    void aSuccessThatLacksAnArtifactFailsAndWhatItStoredIsDiscarded() {
        Simulation run = new Simulation(CHAIN).tidy();
        run.end("a", Outcome.succeeded(Map.of()));

        assertThat(run.advance().removing.get("a").discardsArtifacts()).isTrue();
        assertThat(run.tidy().phases()).isEqualTo("a:Failed b:Skipped");
        assertThat(run.step("a").cause()).isEqualTo(Cause.BadArtifact);
    }

    @Test
    void aReaderThatRunsWithoutItsMakerFails() {
        assertInputLost(gather("if: 'false'"), "'a' was skipped");
        assertInputLost(gather("continueOnFailure: true").fail("a"), "'a' failed");
        assertInputLost(gather("forEach: [x], if: 'false'"), "'a' was skipped");
        assertInputLost(make(gather("forEach: [x, y]"), "a[0]").fail("a[1]"), "'a[1]' failed");
        assertInputLost(gather("forEach: [x], continueOnFailure: true").fail("a[0]"), "'a' failed");
    }

    @Test
    void anEmptyFanOutGivesAnEmptyFolder() {
        Simulation run = gather("forEach: {range: 0}");

        assertThat(run.running.get("b").inputs().folders()).containsExactly("in");
        assertThat(inputs(run, "b")).isEmpty();
        assertThat(run.finish().engine.status().warnings()).isEmpty();
    }

    @Test
    void itemsThatMayGiveNothingAreLeftOutWithAWarning() {
        Simulation run = gather("forEach: [x, y, z], if: index != 0, continueOnFailure: true");
        make(run, "a[2]").fail("a[1]");

        assertThat(inputs(run, "b")).containsExactly("in/2=a[2]#1");
        assertThat(run.finish().engine.status().warnings())
                .containsExactly("the input 'in' of 'b' leaves out 2 items: 'a[0]' was skipped");
    }

    @Test
    void artifactsPassIntoAndOutOfSubPipelinesAndOnToFinally() {
        Simulation run = new Simulation(
                """
                steps:
                  a: {script: x, artifacts: [m]}
                  sub: {needs: a, forEach: [x, y], pipeline: {file: inner.yaml}, inputs: {given: a/m}}
                finally:
                  z: {script: x, inputs: {all: sub/part/n}}
                """,
                Map.of("inner.yaml", "steps: {part: {script: x, forEach: [p], artifacts: [n], inputs: {in: given}}}"));
        make(run.tidy(), "a");
        assertThat(inputs(run, "sub[1]/part[0]")).containsExactly("in=a#1");

        make(run, "sub[0]/part[0]", "sub[1]/part[0]");
        assertThat(inputs(run, "z")).containsExactly("all/0/0=sub[0]/part[0]#1", "all/1/0=sub[1]/part[0]#1");
        assertThat(run.running.get("z").inputs().folders()).containsExactly("all", "all/0", "all/1");
    }

    @Test
    void aMakerCanBeMarkedAsSucceededOnlyOnceItsReaderIsSkipped() {
        Simulation run = new Simulation(CHAIN).tidy();
        Rerun success = Rerun.of(new Mark("a", Phase.Succeeded, Map.of(), null, "ann"));
        assertThatThrownBy(() -> run.engine.checkRerun(success)).hasMessageContaining("first mark 'b' as skipped");

        run.engine.requestRerun(Rerun.of(new Mark("b", Phase.Skipped, Map.of(), null, "ann")));
        run.tidy().engine.requestRerun(success);

        assertThat(run.tidy().phases()).isEqualTo("a:Succeeded b:Skipped");
    }

    @Test
    void aCorrectionThatDeclaresAnArtifactRunsItsMakerAgain() {
        Simulation run = new Simulation("steps: {a: {script: x}, b: {script: x, needs: a}}")
                .tidy()
                .succeed("a")
                .fail("b");

        run.rerunClosed(Simulation.setup(CHAIN, Map.of(), "second"), null);

        assertThat(inputs(make(run, "a"), "b")).containsExactly("in=a#2");
    }

    @Test
    void aFanOutWithTooManyArtifactsFailsBeforeItsItemsRun() {
        Simulation run = gather("forEach: {range: " + (Limits.RUN_ARTIFACTS + 1) + "}");

        assertThat(run.step("a").message()).contains("more artifacts than the limit of 10000");
        assertThat(run.started).isEmpty();
    }

    @Test
    void theMostArtifactsFitInTemporalAndTheirReadersStartAFewAtATime() {
        Simulation run = new Simulation("""
                defaults: {script: x}
                steps:
                  a: {artifacts: [m], forEach: {range: %d}}
                  b: {needs: a, inputs: {in: a/m}, forEach: {range: 3}}
                """.formatted(Limits.RUN_ARTIFACTS)).tidy();
        while (!run.running.containsKey("b[0]")) {
            make(run, run.running.keySet().toArray(String[]::new));
        }

        assertThat(List.of(run.state, run.engine.status(), run.running.get("b[0]")))
                .allMatch(payload -> Payloads.size(payload) < Payloads.LIMIT / 2);
        assertThat(run.running).containsOnlyKeys("b[0]", "b[1]");
        assertThat(run.succeed("b[0]").running).containsOnlyKeys("b[1]", "b[2]");
    }

    @Test
    void subPipelinesWhoseMakersAllFailedDoNotPassForAnEmptyFanOut() {
        Simulation run = new Simulation(
                """
        steps:
          a: {forEach: [x, y], pipeline: {file: inner.yaml}}
          b: {needs: a, script: x, inputs: {in: a/part/m}}
        """, Map.of("inner.yaml", "steps: {part: {script: x, artifacts: [m], continueOnFailure: true}}"));

        assertInputLost(run.tidy().fail("a[0]/part").fail("a[1]/part"), "'a[0]/part' failed");
    }

    @Test
    void aCorrectionThatHandsOnAnotherInputWarnsOfTheReadersThatItKeeps() {
        String outer = """
        steps:
          a: {script: x, artifacts: [m, n]}
          sub: {needs: a, pipeline: {file: inner.yaml}, inputs: {given: a/m}}
          z: {needs: sub, script: x}
        """;
        Map<String, String> files = Map.of("inner.yaml", "steps: {part: {script: x, inputs: {in: given}}}");
        Simulation run = make(new Simulation(outer, files).tidy(), "a")
                .succeed("sub/part")
                .fail("z");

        run.rerunClosed(Simulation.setup(outer.replace("a/m", "a/n"), files, "second"), null);

        assertThat(run.engine.status().warnings()).singleElement().asString().endsWith("--step: sub/part");
    }

    @Test
    void manyReadersOfALostFanOutFailInSeveralBatches() {
        Simulation run = new Simulation("""
        defaults: {script: x}
        steps:
          a: {artifacts: [m], forEach: {range: 100}}
          b: {needs: a, if: always(), inputs: {in: a/m}, forEach: {range: 100}}
        """).tidy();
        List.copyOf(run.running.keySet()).forEach(item -> run.end(item, Outcome.failed(Cause.BadArtifact, "none")));

        assertThat(run.engine.advance()).as("some are left for the next batch").isTrue();
        assertThat(run.tidy().step("b[99]").cause()).isEqualTo(Cause.InputLost);
    }
}
