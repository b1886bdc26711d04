package dev.stoker.definitions;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.definitions.run.Outputs;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What is fixed in a file and must fail in a run. LONGEST stands for the longest argument that Linux takes. */
class FixedFailuresTest {
    private static List<Problem> problems(String steps) {
        return Pipelines.problems("name: p\nparams: {p: x}\nsteps: {"
                + steps.replace("LONGEST", "x".repeat(Limits.ARGUMENT_BYTES - 1)) + "}");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
        a: {script: LONGESTx} | error | steps.a.script takes 131072 bytes
        a: {command: [echo, LONGESTé]} | error | steps.a.command takes 131073 bytes
        a: {script: x, args: ['LONGESTx${{ params.p }}']} | error | 128 KiB
        a: {script: x, env: {A: LONGEST}} | error | steps.a.env.A
        a: {script: x, args: ["${{ range(20000).join('...') }}"]} | error | steps.a.args
        a: {spark: {main: /a.py, args: [LONGESTx]}} | error | steps.a.spark.args
        a: {spark: {sql: x, params: {b: LONGESTx}}} | error | steps.a.spark.params.b
        a: {spark: {sql: x, conf: {spark.b: LONGEST}}} | error | steps.a.spark.conf.spark.b
        a: {script: x, args: [LONGEST, LONGEST, LONGEST, LONGEST]} | error | limit of 512 KiB
        a: {spark: {sql: LONGEST LONGEST LONGEST LONGEST}} | error | limit of 512 KiB
        a: &a {script: x, forEach: {range: 17000}}, b: *a, c: *a | error | 51003 steps and items
        a: {script: x, forEach: '${{ range(30000) }}'} | error | more than the limit of 20000
        a: {script: x, args: ['${{ 1 / 0 }}']} | error | by zero
        a: {script: x, timeout: '${{ 5 }}'} | error | is not a duration
        a: {script: x, if: 1} | error | not true or false
        a: {script: x, forEach: {range: {from: 9, to: 1}}} | warning | this range is empty
        a: {script: LONGESTx, continueOnFailure: true} | warning | 128 KiB
        a: {script: x, if: params.p == 'y'}, b: {needs: a, script: LONGESTx} | warning | 128 KiB
        a: &a {script: x, forEach: {range: 17000}}, b: *a, c: {<<: *a, if: params.p == 'y'} | warning | skips nothing
        """)
    void itIsAnErrorUnlessARunMayDoWithoutTheStep(String steps, String severity, String message) {
        assertThat(problems(steps)).singleElement().satisfies(problem -> {
            assertThat(problem.severity()).isEqualTo(severity);
            assertThat(problem.message()).contains(message);
        });
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "a: {script: LONGEST, args: [LONGEST, LONGEST]}",
                "a: {spark: {sql: LONGEST LONGEST}}",
                "a: &a {script: x, forEach: {range: 20000}}, b: *a, c: {script: x, forEach: {range: 9997}}"
            })
    void whatIsJustWithinTheLimitsPasses(String steps) {
        assertThat(problems(steps)).isEmpty();
    }

    @Test
    void aPipelinesOutputsHaveTheRoomThatARunGivesThem() {
        String start = "name: p\nsteps: {a: {script: x}}\noutputs:\n  o: " + "x".repeat(Outputs.TEXT_BYTES - 1);
        assertThat(Pipelines.problems(start)).isEmpty();
        assertThat(Pipelines.problems(start + "xx"))
                .singleElement()
                .satisfies(problem -> assertThat(problem.message()).contains("limit of 256 KiB"));
    }

    @Test
    void onlySoManyConstantsAreWorkedOut() {
        assertThat(problems(IntStream.range(0, 80)
                        .mapToObj(i -> "s%d: {script: x, if: %1$d / 0 > 1}".formatted(i))
                        .collect(joining(", "))))
                .hasSize(50);
    }

    @Test
    void theStepsOfASubPipelineCountForEachItem() {
        byte[] outer = "name: p\nsteps: {a: {pipeline: in.yaml, forEach: {range: 500}}}".getBytes(UTF_8);
        Map<String, String> inner = Map.of("in.yaml", "name: q\nsteps: {b: {script: x, forEach: {range: 100}}}");
        assertThatThrownBy(() -> Pipelines.load(outer, null, inner)).hasMessageContaining("51001 steps and items");
    }
}
