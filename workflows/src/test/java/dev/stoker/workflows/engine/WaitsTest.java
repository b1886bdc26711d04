package dev.stoker.workflows.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.state.PipelineDay;
import dev.stoker.workflows.state.Standing;
import dev.stoker.workflows.state.Upstream;
import dev.stoker.workflows.state.WaitSpec;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WaitsTest {
    private static final Upstream ORDERS = Upstream.of(new PipelineDay("orders", LocalDate.EPOCH), null, Instant.EPOCH);
    private static final Standing MET =
            new Standing(Standing.Verdict.MET, "there", Map.of("rows", "7"), List.of(ORDERS));
    private static final Standing FAILED = Standing.of(Standing.Verdict.WAITING, "orders failed");

    @Test
    void aWaitHoldsNoSlotAndItsOutputsGoOn() {
        Simulation run = new Simulation("""
    parallelism: 1
    steps:
      w: {wait: {event: e, match: {date: "${{ run.date }}"}}}
      a: {script: x}
      b: {needs: w, command: ["${{ steps.w.outputs.rows }}"]}
    """).advance();
        assertThat(run.started).containsExactly("a#1");
        assertThat(run.step("w").message()).isEqualTo("waiting: for the event e with date=1970-01-01");

        assertThat(look(run, MET)).containsExactly(WaitSpec.ofEvent("w", "e", Map.of("date", "1970-01-01")));
        assertThat(run.succeed("a").running.get("b").task().command()).containsExactly("7");
    }

    @Test
    void aTimeoutGivesTheLastStandingAlsoInANewHistory() {
        Simulation run = new Simulation("steps: {w: {wait: {pipeline: orders}, timeout: 6h}}").advance();
        look(run, FAILED);
        run.continueAsNew();

        assertThat(run.advance().engine.waits().takeLook()).hasSize(1);
        assertThat(run.after(Duration.ofHours(6)).step("w"))
                .extracting(StepStatus::cause, StepStatus::message)
                .containsExactly(Cause.Timeout, "its timeout of 6h passed while waiting: orders failed");
    }

    @Test
    void aWaitForATimeIsOnlyATimer() {
        Simulation run = new Simulation("""
    steps:
      past: {wait: {until: "1960-01-01T00:00"}}
      short: {wait: {for: 1h}, timeout: 1h}
      late: {wait: {until: "03:00"}, timeout: 2h}
    """).advance();
        assertThat(run.phases()).isEqualTo("past:Succeeded short:Running late:Running");
        run.continueAsNew();

        assertThat(run.advance().engine.waits().anyOpen()).isFalse();
        assertThat(run.after(Duration.ofDays(1)).phases()).isEqualTo("past:Succeeded short:Succeeded late:Failed");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
   {pipeline: q, dates: "${{ [] }}"} | the list is empty
   {pipeline: q, dates: "${{ dateRange(run.date, '1973-01-01') }}"} | limit of 1000
   {pipeline: "${{ run.pipeline }}"} | its own success
   {file: "/a/${{ run.id.replace('r', '..') }}/b"} | has '..'
   {until: "${{ run.time.addYears(11) }}"} | limit of 3650 days
   """)
    void aFilledValueIsChecked(String wait, String message) {
        StepStatus step =
                new Simulation("steps: {w: {wait: " + wait + "}}").advance().step("w");

        assertThat(step.cause()).isEqualTo(Cause.Expression);
        assertThat(step.message()).contains(message);
    }

    @Test
    void aRefusalAndAMissingOutputFailTheStep() {
        Simulation run =
                new Simulation("steps: {f: {wait: {file: /a}}, e: {wait: {event: e}, outputs: [id]}}").advance();
        run.engine.waits().takeLook();
        run.engine.waits().looked(List.of(Standing.of(Standing.Verdict.REFUSED, "no"), MET));

        assertThat(run.advance().engine.status().steps())
                .extracting(StepStatus::cause)
                .containsExactly(Cause.Misconfigured, Cause.BadOutput);
    }

    @Test
    void looksComeInBatchesAndAWakeDuringOneCausesAnother() {
        Simulation run = new Simulation("steps: {w: {forEach: {range: 150}, wait: {file: '/${{ item }}'}}}").advance();
        WaitSteps waits = run.engine.waits();
        assertThat(waits.takeLook()).hasSize(100);
        waits.wake("w[3]");
        waits.wake("nothing");
        assertThat(waits.takeLook()).isEmpty();
        waits.looked(Collections.nCopies(100, FAILED));

        assertThat(look(run, FAILED))
                .hasSize(51)
                .last()
                .extracting(WaitSpec::file)
                .isEqualTo("/3");
        assertThat(look(run, FAILED)).isEmpty();
    }

    @Test
    void anUnknownStandingIsLookedAtEverMoreSeldom() {
        Simulation run = new Simulation("steps: {w: {wait: {file: /a}}}").advance();
        List<Long> pauses = new ArrayList<>();
        for (int i = 0; i < 9; i++) {
            assertThat(look(run, Standing.of(Standing.Verdict.UNKNOWN, "no store")))
                    .hasSize(1);
            Duration pause =
                    Duration.between(run.now, run.engine.waits().nextRetry().orElseThrow());
            pauses.add(pause.toSeconds());
            run.after(pause);
        }

        assertThat(pauses).containsExactly(5L, 10L, 20L, 40L, 80L, 160L, 320L, 600L, 600L);
    }

    @Test
    void anAnswerAboutAWaitThatARerunReplacedIsDropped() {
        Simulation run = new Simulation(
                        "steps: {a: {script: x}, w: {needs: a, wait: {event: '${{ steps.a.outputs.e }}'}}}")
                .advance()
                .succeed("a", "e", "old");
        run.engine.waits().takeLook();
        run.engine.requestRerun(new Rerun("a"));
        run.tidy().succeed("a", "e", "new").engine.waits().looked(List.of(MET));

        assertThat(look(run, FAILED)).extracting(WaitSpec::event).containsExactly("new");
    }

    @Test
    void aCancelEndsWaitsButNotThoseOfFinally() {
        Simulation run = new Simulation(
                        "steps: {s: {pipeline: in.yaml}}\nfinally: {f: {wait: {file: /f}}}",
                        Map.of("in.yaml", "steps: {w: {wait: {file: /w}}}"))
                .advance();
        run.engine.cancel();

        assertThat(look(run.advance(), MET)).extracting(WaitSpec::step).containsExactly("f");
        assertThat(run.phases()).isEqualTo("s:Cancelled s/w:Cancelled f:Succeeded");
    }

    @Test
    void whatMetAWaitIsKeptUntilItIsRunAgain() {
        Simulation run = new Simulation("steps: {w: {wait: {pipeline: orders}}, a: {needs: w, script: x}}").advance();
        look(run, MET);

        assertThat(run.finish().rerunClosed(run.state.setup, "a").engine.waits().upstream())
                .containsExactly(ORDERS);
        assertThat(run.finish()
                        .rerunClosed(run.state.setup, "w")
                        .state
                        .record("w")
                        .waiting()
                        .upstream())
                .isEmpty();
    }

    @Test
    void itemsAndSubPipelinesEmitWithTheirOwnOutputs() {
        Simulation run =
                new Simulation("""
    steps:
      a: {forEach: [x, y, z], command: [c], emits: {e: {k: "${{ item + outputs.n }}"}}}
      s: {pipeline: in.yaml, emits: {f: {k: "${{ outputs.o }}"}}}
    """, Map.of("in.yaml", "steps: {i: {script: x}}\noutputs: {o: inner}")).advance();
        run.end("a[1]", Outcome.fromCache(Map.of("n", "2"), "cached"));
        run.succeed("a[0]", "n", "1").fail("a[2]").succeed("s/i").continueAsNew();
        run.rerunClosed(run.state.setup, null);

        assertThat(run.state.outbox)
                .extracting(event -> event.name() + event.values())
                .containsExactly("e{k=y2}", "e{k=x1}", "f{k=inner}");
        assertThat(run.state.outbox.get(0).source()).isEqualTo(new PipelineDay("p", LocalDate.EPOCH));
    }

    @Test
    void oneWrongEventFailsTheStepAndNoneIsEmitted() {
        Simulation run = new Simulation("steps: {a: {command: [c], emits: {good: {}, bad: {k: '${{ outputs.n }}'}}}}")
                .advance()
                .succeed("a");

        assertThat(run.step("a").cause()).isEqualTo(Cause.Expression);
        assertThat(run.step("a").message()).startsWith("emits.bad: ${{ outputs.n }}: outputs has no 'n'");
        assertThat(run.state.outbox).isEmpty();
    }

    @Test
    void aRunThatNoTriggerStartedSaysThatItHasNoEvents() {
        Simulation run =
                new Simulation("trigger: {events: e}\nsteps: {a: {command: ['${{ run.events.e.k }}']}}").advance();

        assertThat(run.step("a").message()).contains("run.events has no 'e'; none of its trigger's events had come");
    }

    /** Answers the look that is due with one standing for all. */
    private static List<WaitSpec> look(Simulation run, Standing standing) {
        List<WaitSpec> due = run.engine.waits().takeLook();
        run.engine.waits().looked(Collections.nCopies(due.size(), standing));
        run.advance();
        return due;
    }
}
