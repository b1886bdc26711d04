package dev.stoker.workflows.engine;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Decision;
import dev.stoker.workflows.api.Progress;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.api.StepStatus;
import java.time.Duration;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class EngineTest {
    private static Simulation run(String yaml) {
        return new Simulation("defaults: {script: x}\n" + yaml).tidy();
    }

    @Test
    void aStepStartsAsSoonAsItsOwnNeedsAreMet() {
        Simulation run = run("steps: {a: {}, slow: {}, b: {needs: a}, join: {needs: [b, slow]}}");
        run.end("a", Outcome.succeeded(Map.of()));
        assertThat(run.advance().running).as("while a is still being removed").containsOnlyKeys("slow", "b");
        assertThat(run.finish().started).containsExactly("a#1", "slow#1", "b#1", "join#1");
    }

    @Test
    void anAttemptIsToldHowManyWillJoinIt() {
        assertThat(run("steps: {a: {}, b: {needs: a}}").foretold).containsEntry("a", 0);
        assertThat(run("parallelism: 2\nsteps: {a: {}, b: {}, c: {}}").foretold).isEqualTo(Map.of("a", 1, "b", 0));
        assertThat(run("steps: {a: {forEach: {range: 50}, parallelism: 3}}").foretold)
                .containsEntry("a[0]", 2);
        Simulation wide = run("steps: {a: {forEach: {range: 1500}}}");
        assertThat(wide.foretold).containsEntry("a[0]", 999).containsEntry("a[999]", 0);
        wide.foretold.clear();
        wide.continueAsNew();
        assertThat(wide.advance().foretold).containsEntry("a[0]", 999).containsEntry("a[999]", 0);
    }

    @Test
    void stepsBehindAFailureAreSkippedWithTheReason() {
        Simulation run = run("steps: {a: {}, b: {needs: a}, c: {needs: b}, other: {}}")
                .fail("a")
                .finish();
        assertThat(run.phases()).isEqualTo("a:Failed b:Skipped c:Skipped other:Succeeded");
        assertThat(run.step("c").message()).isEqualTo("it needs 'b', which was skipped because 'a' failed");
        assertThat(run.state.root().message()).isEqualTo("step 'a' failed (ExitCode): exited with code 1");
    }

    @Test
    void conditionsSeePhasesAndOutputs() {
        Simulation run = run("""
                steps:
                  a: {}
                  ok: {outputs: [n]}
                  b: {needs: a}
                  handler: {needs: b, if: "steps.a.phase == 'Failed'"}
                  any: {needs: b, if: failure()}
                  every: {needs: b, if: '${{ always() }}'}
                  well: {needs: a, if: success()}
                  other: {needs: [a, ok], if: "steps.ok.phase == 'Succeeded'"}
                  big: {needs: ok, if: int(steps.ok.outputs.n) > 5}
                  wrong: {needs: ok, if: steps.ok.outputs.n}
                """).fail("a").succeed("ok", "n", "7").finish();
        assertThat(run.phases())
                .isEqualTo(
                        "a:Failed ok:Succeeded b:Skipped handler:Succeeded any:Succeeded every:Succeeded well:Skipped other:Skipped big:Succeeded wrong:Failed");
        assertThat(run.step("wrong").cause()).isEqualTo(Cause.Expression);
    }

    @Test
    void aToleratedFailureHoldsNothingBack() {
        assertThat(run("failFast: true\nsteps: {a: {continueOnFailure: true}, b: {needs: a}}")
                        .fail("a")
                        .finish()
                        .outcome())
                .isEqualTo(Phase.Succeeded);
    }

    @Test
    void aFailureInFinallyFailsTheRun() {
        assertThat(run("steps: {a: {}}\nfinally: {z: {}}")
                        .succeed("a")
                        .fail("z")
                        .outcome())
                .isEqualTo(Phase.Failed);
    }

    @Test
    void aTimeoutCountsFromTheStartAndIsRetriedAfterItsDelay() {
        Simulation run = run("steps: {a: {timeout: 1m, retry: {attempts: 2, delay: 30s, jitter: 0}}}")
                .after(Duration.ofHours(1));
        run.engine.progress(new Progress("a", 1, true, null));
        assertThat(run.after(Duration.ofSeconds(59)).running).containsKey("a");
        assertThat(run.after(Duration.ofSeconds(1)).step("a").message()).isEqualTo("try 2 of 2 in 30s, after Timeout");
        assertThat(run.after(Duration.ofSeconds(29)).running).isEmpty();
        assertThat(run.after(Duration.ofSeconds(1)).started).containsExactly("a#1", "a#2");
    }

    @Test
    void finallySeesTheRunsTimeout() {
        Simulation run =
                run("timeout: 1h\nsteps: {a: {}}\nfinally: {z: {args: ['${{ run.phase }}', '${{ steps.a.cause }}']}}")
                        .after(Duration.ofHours(1));
        assertThat(run.running.get("z").task().args()).containsExactly("Failed", "Timeout");
    }

    @Test
    void itemsAreRetriedAloneAndTheirOutputsGatheredInOrder() {
        Simulation run = run("""
                steps:
                  each: {forEach: [a, b, c], if: item != 'b', args: ['${{ item }}${{ index }}']}
                  none: {forEach: [], outputs: [v]}
                  use: {needs: [each, none], args: ['${{ steps.each.outputs.v }}', '${{ steps.none.outputs.v }}']}
                """);
        assertThat(run.running.get("each[2]").task().args()).containsExactly("c2");
        run.succeed("each[2]", "v", "last").fail("each[0]");
        assertThat(run.outcome()).isEqualTo(Phase.Failed);
        run.engine.requestRerun(new Rerun(null));
        run.tidy().succeed("each[0]", "v", "first");
        assertThat(run.running.get("use").task().args()).containsExactly("[\"first\",\"last\"]", "[]");
        assertThat(run.started).containsExactly("each[0]#1", "each[2]#1", "each[0]#2", "use#1");
    }

    @Test
    void aRerunOfOneStepStopsAndRepeatsWhatFollowsIt() {
        Simulation run = run("steps: {a: {}, b: {needs: a}, c: {needs: b}, other: {}}\nfinally: {z: {}}")
                .succeed("a")
                .succeed("b")
                .succeed("other");
        run.engine.requestRerun(new Rerun("b"));
        assertThat(run.finish().started).containsExactly("a#1", "other#1", "b#1", "c#1", "b#2", "c#2", "z#1");
        assertThat(run.outcome()).isEqualTo(Phase.Succeeded);
    }

    @Test
    void aRerunOfOneStepAlsoFinishesWhatWasStopped() {
        Simulation run =
                run("failFast: true\nsteps: {a: {}, b: {}, c: {needs: b}}").fail("a");
        assertThat(run.rerunClosed(run.state.setup, "a").finish().phases())
                .isEqualTo("a:Succeeded b:Succeeded c:Succeeded");
    }

    @Test
    void aRerunStopsTheReadersOfWhatItReplaces() {
        Simulation run =
                run("steps: {a: {forEach: [x, y], continueOnFailure: true, outputs: v}, b: {needs: a, args: ['${{ steps.a.outputs.v }}']}}")
                        .succeed("a[0]", "v", "1")
                        .fail("a[1]");
        run.engine.requestRerun(new Rerun(null));
        assertThat(run.tidy().running).containsOnlyKeys("a[1]");
        assertThat(run.succeed("a[1]", "v", "2").running.get("b").task().args()).containsExactly("[\"1\",\"2\"]");
    }

    @Test
    void aRerunAsksForApprovalAgainAndPassesOverTheCache() {
        Simulation run = run("steps: {a: {}, gate: {needs: a, approval: {}}, c: {cache: {}}}");
        run.engine.decide(new Decision("gate", false, null, null));
        assertThat(run.running.get("c").mayBeCached()).isTrue();
        run.end("c", Outcome.fromCache(Map.of(), "cached"));
        run.started.remove("c#1");
        run.fail("a").rerunClosed(run.state.setup, null).succeed("a").engine.requestRerun(new Rerun("c"));
        assertThat(run.tidy().step("gate").awaitsApproval()).isTrue();
        assertThat(run.running.get("c").mayBeCached()).isFalse();
    }

    @Test
    void aFinallyStepThatHangsIsStopped() {
        Simulation run =
                run("timeout: 1m\nsteps: {a: {}}\nfinally: {z: {retry: 3}}").succeed("a");
        assertThat(run.after(Duration.ofMinutes(9)).running).containsKey("z");
        assertThat(run.after(Duration.ofMinutes(1)).outcome()).isEqualTo(Phase.Failed);
    }

    @Test
    void aCorrectedListRunsOnlyItemsThatChangedOrFailed() {
        Simulation run = run("steps: {each: {forEach: [a, b, c]}}")
                .succeed("each[0]")
                .succeed("each[1]")
                .fail("each[2]");
        run.rerunClosed(
                Simulation.setup(
                        "defaults: {script: x}\nsteps: {each: {forEach: [a, B, c]}, added: {needs: each}}",
                        Map.of(),
                        "second"),
                null);
        assertThat(run.finish().started)
                .containsExactly("each[0]#1", "each[1]#1", "each[2]#1", "each[1]#2", "each[2]#2", "added#1");
    }

    @Test
    void aHoldEndsByItselfOrByCancel() {
        Simulation run = run("holdOnFailure: 2h\nsteps: {a: {}}").fail("a");
        assertThat(run.after(Duration.ofMinutes(119)).engine.isDone()).isFalse();
        assertThat(run.after(Duration.ofMinutes(1)).outcome()).isEqualTo(Phase.Failed);
        Simulation cancelled = run("holdOnFailure: 2h\nsteps: {a: {}}").fail("a");
        cancelled.engine.cancel();
        assertThat(cancelled.tidy().outcome()).isEqualTo(Phase.Failed);
    }

    @Test
    void approvalsAreAnsweredRefusedOrTimedOut() {
        Simulation run = run(
                "steps: {yes: {approval: Ship it?}, no: {approval: {}}, late: {approval: {timeout: 1h}}, early: {needs: yes, approval: {}}}");
        assertThat(run.step("yes").message()).isEqualTo("waiting for approval: Ship it?");
        run.engine.decide(new Decision(null, false, null, null));
        assertThat(run.state.warnings).singleElement().asString().contains("several steps wait");
        Stream.of("early", "yes", "no")
                .forEach(step -> run.engine.decide(new Decision(step, step.equals("no"), "me", null)));
        assertThat(run.after(Duration.ofHours(1)).engine.status().steps())
                .map(StepStatus::cause)
                .containsExactly(null, Cause.Rejected, Cause.Timeout, null);
        assertThat(run.step("early").phase()).isEqualTo(Phase.Succeeded);
    }

    @Test
    void aSubPipelineTakesParametersAndGivesOutputs() {
        Simulation run = new Simulation(
                        "steps: {sub: {pipeline: {file: i.yaml, params: {n: '${{ 20 + 1 }}'}}}, use: {needs: sub, command: ['${{ steps.sub.outputs.result }}']}}",
                        Map.of(
                                "i.yaml",
                                "params: {n: {type: integer}}\nsteps: {x: {command: ['${{ params.n * 2 }}']}}\noutputs: {result: 'v${{ steps.x.outputs.v }}'}"))
                .tidy();
        assertThat(run.running.get("sub/x").task().command()).containsExactly("42");
        assertThat(run.succeed("sub/x", "v", "1").running.get("use").task().command())
                .containsExactly("v1");
    }

    @Test
    void aMissingOutputFailsItsReaderOrItsDeclarer() {
        Simulation run =
                run("steps: {a: {command: [x]}, b: {needs: a, args: ['${{ steps.a.outputs.v }}']}, c: {outputs: v}}")
                        .finish();
        assertThat(run.engine.status().steps())
                .map(StepStatus::cause)
                .containsExactly(null, Cause.Expression, Cause.BadOutput);
    }

    @Test
    void aLongChainOfSkipsNeedsNoDeepStack() {
        Simulation run = run("steps:\n  s0: {}\n"
                + IntStream.range(1, 10_000)
                        .mapToObj(i -> "  s" + i + ": {needs: s" + (i - 1) + "}\n")
                        .collect(joining()));
        assertThat(run.fail("s0").outcome()).isEqualTo(Phase.Failed);
    }

    @Test
    void startsComeInBatchesThatTemporalCanCarry() {
        Simulation run = new Simulation("steps: {a: {forEach: {range: 3000}, script: " + "x".repeat(30_000) + "}}");
        assertThat(run.engine.advance()).isTrue();
        assertThat(Json.write(run.running).length()).isBetween(500_000, 2_000_000);
        assertThat(run.advance().running).hasSize(1_000);
    }
}
