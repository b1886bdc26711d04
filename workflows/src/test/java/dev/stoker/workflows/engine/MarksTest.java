package dev.stoker.workflows.engine;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.Signals;
import dev.stoker.workflows.api.Mark;
import dev.stoker.workflows.api.RequestRefused;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.state.AttemptStatus;
import dev.stoker.workflows.state.Standing;
import io.temporal.common.converter.RawValue;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MarksTest {
    private static final String CHAIN = """
    defaults: {script: x}
    steps:
      a: {retry: {attempts: 1}}
      b: {needs: a, args: ['${{ steps.a.outputs.v }}']}
      other: {}
    finally:
      z: {}
    """;
    private static final Map<String, String> OUTPUTS = Map.of("v", "7");

    private static Rerun request(String step, Phase phase, Map<String, String> outputs) {
        return Rerun.of(new Mark(step, phase, outputs, "checked", "ann"));
    }

    private static Simulation mark(Simulation run, String step, Phase phase, Map<String, String> outputs) {
        run.engine.checkRerun(request(step, phase, outputs));
        run.engine.requestRerun(request(step, phase, outputs));
        return run.advance();
    }

    private static void assertRefused(Simulation run, String step, String why) {
        Rerun request = request(step, Phase.Succeeded, Map.of());
        String before = run.phases();
        assertThatThrownBy(() -> run.engine.checkRerun(request))
                .isInstanceOf(RequestRefused.class)
                .hasMessageContaining(why);
        run.engine.requestRerun(request);
        assertThat(run.advance().phases()).isEqualTo(before);
        assertThat(run.state.warnings)
                .last()
                .asString()
                .startsWith("a mark of '" + step + "' was ignored")
                .contains(why);
    }

    @Test
    void aRunningStepIsStoppedAndTakesTheMarkInANewHistoryToo() {
        Simulation run = mark(new Simulation(CHAIN).advance(), "a", Phase.Succeeded, OUTPUTS);
        assertThat(run.step("a").message()).isEqualTo("stopping: marked succeeded by ann: checked");
        run.continueAsNew();

        run.tidy();

        assertThat(run.step("a").attempts()).extracting(AttemptStatus::phase).containsExactly(Phase.Cancelled);
        assertThat(run.step("a").message()).isEqualTo("marked succeeded by ann: checked");
        assertThat(run.running.get("b").task().args()).containsExactly("7");
        assertThat(run.finish().outcome()).isEqualTo(Phase.Succeeded);
    }

    @Test
    void aMarkOutranksASuccessThatComesWhileTheStepStops() {
        Simulation run = mark(new Simulation(CHAIN).advance(), "a", Phase.Failed, Map.of())
                .succeed("a", "v", "1");

        assertThat(run.finish().outcome()).isEqualTo(Phase.Failed);
        assertThat(run.step("a").cause()).isEqualTo(Cause.Marked);
    }

    @Test
    void aClosedRunGoesOnFromTheMarkedStepWithoutRunningIt() {
        Simulation run = new Simulation(CHAIN).advance().fail("a").finish();
        Rerun request = request("a", Phase.Succeeded, OUTPUTS);
        Simulation next =
                new Simulation(Resumption.of(run.state, run.state.setup, List.of(request), Map.of(), true, run.now));

        next.engine.requestRerun(request);

        assertThat(next.finish().outcome()).isEqualTo(Phase.Succeeded);
        assertThat(next.started).containsExactly("b#1", "z#2");
    }

    @Test
    void aMarkedSkipLastsUntilARerunNamesIt() {
        Simulation run = mark(new Simulation(CHAIN).advance(), "b", Phase.Skipped, Map.of())
                .fail("a")
                .finish();

        run.rerunClosed(run.state.setup, null).succeed("a", "v", "1").finish();
        run.rerunClosed(run.state.setup, "a").succeed("a", "v", "2").finish();
        assertThat(run.phases()).isEqualTo("a:Succeeded b:Skipped other:Succeeded z:Succeeded");

        assertThat(run.rerunClosed(run.state.setup, "b").finish().started).contains("b#1");
    }

    @Test
    void anItemAndAnInnerStepAreMarkedInPlaceOfWhatHoldsThem() {
        Simulation run =
                new Simulation("""
    defaults: {script: x}
    steps:
      each: {forEach: [p, q]}
      sub: {pipeline: i.yaml}
      last: {needs: [each, sub]}
    """, Map.of("i.yaml", "steps: {x: {script: x, retry: {attempts: 1}}}")).advance();
        mark(run, "each[1]", Phase.Failed, Map.of()).tidy().fail("sub/x").finish();
        assertRefused(run, "each", "such as 'each[0]'");
        assertRefused(run, "sub", "such as 'sub/x'");

        mark(run, "each[1]", Phase.Succeeded, Map.of());
        mark(run, "sub/x", Phase.Succeeded, Map.of());

        assertThat(run.finish().outcome()).isEqualTo(Phase.Succeeded);
        assertThat(run.started).containsExactlyInAnyOrder("each[0]#1", "each[1]#1", "sub/x#1", "last#1");
    }

    @Test
    void aStepOfFinallyCanBeMarkedWhileTheRunIsCancelled() {
        Simulation run = new Simulation(CHAIN).advance();
        assertRefused(run, "z", "finally, which has not begun");
        assertRefused(run, "a", "add --output v=VALUE");
        run.engine.cancel();
        assertRefused(run.tidy(), "other", "is being cancelled");

        assertThat(mark(run, "z", Phase.Skipped, Map.of()).tidy().outcome()).isEqualTo(Phase.Cancelled);
        assertThat(run.step("z").phase()).isEqualTo(Phase.Skipped);
    }

    @Test
    void aMarkedSuccessEmitsWithTheOutputsOfItsMark() {
        Simulation run = new Simulation("""
                defaults: {command: [c]}
                steps:
                  a: {emits: {loaded: {v: '${{ outputs.v }}'}}}
                  b: {emits: {never: {}}}
                """).advance().fail("a");
        assertRefused(run, "a", "add --output v=VALUE");
        mark(run, "b", Phase.Skipped, Map.of()).tidy();
        mark(run, "a", Phase.Succeeded, OUTPUTS).finish();

        assertThat(run.state.outbox)
                .extracting(event -> event.name() + event.values())
                .containsExactly("loaded{v=7}");
    }

    @Test
    void aMarkedWaitIsNoLongerLookedAtAndDoesNotTimeOut() {
        Simulation run = new Simulation("""
                steps:
                  w: {wait: {event: e}, timeout: 1h}
                  nap: {wait: {for: 1h}}
                  b: {needs: w, command: ['${{ steps.w.outputs.v }}']}
                """).advance();
        assertThat(run.engine.waits().takeLook()).hasSize(1);
        mark(run, "w", Phase.Succeeded, OUTPUTS);
        mark(run, "nap", Phase.Skipped, Map.of());
        run.engine.waits().looked(List.of(Standing.of(Standing.Verdict.REFUSED, "too late")));

        assertThat(run.engine.waits().anyOpen()).isFalse();
        assertThat(run.running.get("b").task().command()).containsExactly("7");
        assertThat(run.after(Duration.ofHours(2)).phases()).startsWith("w:Succeeded nap:Skipped");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
    {"phase": "failed"}                                           | must name its 'step'
    {"step": "a"}                                                 | succeeded, skipped or failed
    {"step": "a", "phase": "Running"}                             | succeeded, skipped or failed
    {"step": "a", "phase": "skipped", "outputs": {"v": "1"}}      | only a step that is marked succeeded
    {"step": "a", "phase": "succeeded", "outputs": {"a=b": "1"}}  | cannot name an output
    {"step": "a", "phase": "Succeeded", "outputs": {"v": null}}   | has no value
    """)
    void aMalformedSignalIsRefused(String json, String why) {
        RawValue argument = Payloads.raw(json.getBytes(UTF_8));
        assertThatThrownBy(() -> Signals.mark(argument))
                .isInstanceOf(BadValue.class)
                .hasMessageContaining(why);
    }
}
