package dev.stoker.definitions;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.definitions.expression.RunFacts;
import dev.stoker.definitions.expression.Template;
import dev.stoker.definitions.expression.Values;
import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.model.PipelineFile;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Nothing that is missing or half read passes for a value, except in a run whose history holds that it did. */
class UnknownValuesTest {
    private static final RunFacts NEW = RunFacts.SAMPLE;
    private static final RunFacts OPEN = new RunFacts("run", "p", Instant.EPOCH, ZoneOffset.UTC, "local", "", 0);

    private static Object param(String declared, Map<String, ?> given, RunFacts run) {
        return Pipelines.load("name: p\nparams: {" + declared + "}\nsteps: {a: {script: x}}")
                .params(given, run)
                .get("p");
    }

    @Test
    void aDefinitionKeepsTheRevisionThatItWasStoredWith() {
        String stored =
                Json.write(Pipelines.load("name: p\nsteps: {a: {script: x}}").definition());
        assertThat(Json.read(stored, Definition.class).revision()).isEqualTo(Definition.EXACT);
        assertThat(Json.read("{\"units\": {}}", Definition.class).revision()).isZero();
    }

    @Test
    void aListThatWasHalfReadIsRefused() {
        Map<String, String> given = Map.of("p", "[!a , b]");
        assertThatThrownBy(() -> param("p: {type: list}", given, NEW)).hasMessageContaining("as a tag");
        assertThat(param("p: {type: list}", given, OPEN)).isEqualTo(List.of("", "b"));
    }

    @Test
    void aNullIsNoValue() {
        Map<String, Object> given = Map.of("p", Values.normalize(null));
        assertThatThrownBy(() -> param("p: {type: string}", given, NEW)).hasMessageContaining("it is required");
        assertThat(param("p: usual", given, NEW)).isEqualTo("usual");
        assertThat(param("p: usual", given, OPEN)).isEqualTo("");
    }

    @Test
    void aListFromJsonMayHoldNull() {
        assertThat(Json.write(param("p: {type: list}", Map.of("p", Arrays.asList("a", null)), NEW)))
                .isEqualTo("[\"a\",null]");
    }

    @Test
    void aDefaultThatReadsAllParametersSeesThoseDeclaredAfterIt() {
        String declared = "p: '${{ toJson(params) }}', q: x, r: '${{ params.p }}'";
        assertThat(param(declared, Map.of(), NEW)).isEqualTo("{\"q\":\"x\"}");
        assertThat(param(declared, Map.of(), OPEN)).isEqualTo("{}");
    }

    @Test
    void aMacroMayNameItsVariableAfterTheOneThatGivesItsList() {
        String declared = "p: '${{ size(params.q.filter(params, params != \"a\")) }}', q: [a, b]";
        assertThat(param(declared, Map.of(), NEW)).isEqualTo("1");
        assertThatThrownBy(() -> param(declared, Map.of(), OPEN)).isInstanceOf(InvalidDefinition.class);
    }

    @Test
    void aRangeOfLargeNumbersLosesNone() {
        Template range = Template.parse("${{ size(range(1700000000000000001, 1700000000000000006)) }}");
        assertThat(range.value(NEW)).isEqualTo(5L);
        assertThat(range.value(OPEN)).isEqualTo(1L);
    }

    @Test
    void outputsThatAreReadAsAWholeAreLookedFor() {
        Definition definition = Pipelines.load(
                        "name: p\nsteps: {a: {command: x}, b: {needs: a, command: [x, '${{ toJson(steps.a.outputs) }}']}}")
                .definition();
        assertThat(definition.file("").reads()).isEqualTo(Map.of("a", List.of(PipelineFile.ALL_OUTPUTS)));
    }

    @Test
    void sqlThatIsReadAsAWholeIsAskedOnlyForItsDeclaredColumns() {
        String file = "name: p\nsteps: {a: {spark: {sql: select 1 n}DECLARED},"
                + " b: {needs: a, command: [x, '${{ toJson(steps.a.outputs) }}']}}";
        String declared = file.replace("DECLARED", ", outputs: [n]");
        assertThat(Pipelines.load(declared).definition().file("").reads()).isEmpty();
        assertThat(Pipelines.problems(declared)).isEmpty();
        assertThat(Pipelines.problems(file.replace("DECLARED", "")))
                .singleElement()
                .satisfies(problem -> {
                    assertThat(problem.isError()).isFalse();
                    assertThat(problem.message()).contains("declared or read by name");
                });
    }
}
