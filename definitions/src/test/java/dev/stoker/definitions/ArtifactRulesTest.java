package dev.stoker.definitions;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.load.Loaded;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ArtifactRulesTest {
    private static final Map<String, String> FILES = Map.of(
            "makes.yaml", "name: m\nsteps: {fit: {script: x, artifacts: [model]}}",
            "reads.yaml", "name: r\nsteps: {use: {script: x, inputs: {m: model}}}");

    private static List<String> errors(String step) {
        String yaml = """
                name: p
                steps:
                  train: {script: x, artifacts: [model]}
                  plain: {script: x}
                  sub: {pipeline: {file: makes.yaml}}
                  it: %s
                finally:
                  last: {script: x, artifacts: [log], inputs: {a: train/model, b: sub/fit/model}}
                sessions: {warm: {}}
                """.formatted(step);
        try {
            var unused = Pipelines.load(yaml.getBytes(UTF_8), null, FILES);
            return List.of();
        } catch (InvalidDefinition e) {
            return e.problems().stream()
                    .filter(Problem::isError)
                    .map(problem -> problem.line() + ": " + problem.message() + "; " + problem.hint())
                    .toList();
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
        {script: x, needs: train, inputs: {m: trian/model}}        | unknown step 'trian'; did you mean 'train'?
        {script: x, needs: train, inputs: {m: train/modle}}        | step 'train' has no artifact 'modle'; did you mean 'model'?
        {script: x, needs: plain, inputs: {m: plain/model}}        | list it in that step's 'artifacts'
        {script: x, inputs: {m: train/model}}                      | add train to the needs of it
        {script: x, artifacts: [a], inputs: {m: it/a}}             | step 'it' is not upstream of 'it'
        {script: x, inputs: {m: last/log}}                         | step 'last' is not upstream
        {script: x, needs: train, inputs: {m: model}}              | did you mean 'train/model'?
        {script: x, needs: train, inputs: {m: train.model}}        | did you mean 'train/model'?
        {script: x, needs: train, inputs: {m: /tmp/x}}             | write STEP/ARTIFACT
        {script: x, needs: train, inputs: {m: train/model/a.bin}}  | cannot be a path inside one; write train/model
        {script: x, needs: train, inputs: {m: 'train[0]/model'}}   | $STOKER_INPUTS/NAME/INDEX
        {script: x, needs: train, inputs: {m: '${{ run.id }}/a'}}  | is not allowed in steps.it.inputs.m
        {script: x, needs: train, inputs: {../m: train/model}}     | is not a name
        {script: x, needs: sub, inputs: {m: sub/model}}            | write sub/STEP/model
        {script: x, needs: sub, inputs: {m: sub/fitt/model}}       | unknown step 'fitt' in makes.yaml; did you mean 'fit'?
        {script: x, artifacts: [../up]}                            | is not a name
        {script: x, artifacts: [a, a]}                             | 'a' is listed twice
        {script: x, artifacts: [a, A]}                             | a disk that ignores case
        {script: x, artifacts: [a], env: {STOKER_ARTIFACTS: /x}}   | Stoker sets STOKER_ARTIFACTS itself
        {approval: {}, artifacts: [a]}                             | 'artifacts' does not apply to a step with 'approval'
        {wait: {for: 1s}, needs: train, inputs: {m: train/model}}  | 'inputs' does not apply to a step with 'wait'
        {pipeline: {file: makes.yaml}, artifacts: [a]}             | 'artifacts' does not apply to a step with 'pipeline'
        {spark: {session: warm, sql: select 1}, artifacts: [a]}    | a step in a session cannot have 'artifacts'
        {pipeline: {file: reads.yaml}}                             | reads.yaml needs the input 'model'
        {pipeline: {file: makes.yaml}, needs: train, inputs: {m: train/model}} | no step of makes.yaml reads the input 'm'
        """)
    void aMistakeGivesOneErrorAtItsLine(String step, String error) {
        assertThat(errors(step)).singleElement().asString().startsWith("6: ").contains(error);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        {pipeline: {file: reads.yaml}, needs: train, inputs: {model: train/model}}
        {spark: {sql: select 1}, needs: sub, artifacts: table, inputs: {m: sub/fit/model}}
        {script: x, env: {STOKER_ARTIFACTS: /its/own}}
        """)
    void theseAreAllowed(String step) {
        assertThat(errors(step)).isEmpty();
    }

    @Test
    void aDefaultReachesOnlyTheStepsThatCanHaveIt() {
        Loaded loaded = Pipelines.load("""
                name: p
                defaults: {artifacts: [report]}
                sessions: {warm: {}}
                steps:
                  job: {script: x}
                  gate: {approval: {}}
                  query: {spark: {session: warm, sql: select 1}}
                """);

        assertThat(loaded.definition().steps().map(step -> step.artifacts().size()))
                .containsExactly(1, 0, 0);
        assertThat(loaded.definition().file("").sessions().values())
                .singleElement()
                .matches(server -> server.artifacts().isEmpty());
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', quoteCharacter = '`', textBlock = """
        script: 'date > "$STOKER_ARTIFACTS/m"'                          ; $STOKER_ARTIFACTS is not set
        script: 'cat ${STOKER_INPUTS}/m', artifacts: [m]                ; $STOKER_INPUTS is not set
        command: [sh, -c, 'cat $STOKER_INPUTS/m']                       ; $STOKER_INPUTS is not set
        command: [touch, $STOKER_ARTIFACTS/m], artifacts: [m]           ; no shell expands $STOKER_ARTIFACTS
        command: [wc, -c, '$(STOKER_INPUTS)/m'], inputs: {m: a/m}       ; no shell expands $STOKER_INPUTS
        command: [sh, /job.sh], args: [$STOKER_INPUTS], inputs: {m: a/m}; no shell expands $STOKER_INPUTS
        spark: {main: /a.py, args: [$STOKER_INPUTS]}, inputs: {m: a/m}  ; no shell expands $STOKER_INPUTS
        script: 'cp $STOKER_INPUTS/m $STOKER_ARTIFACTS', inputs: {m: a/m}, artifacts: [m] ;
        command: [bash, -ec], args: [$STOKER_INPUTS/m], inputs: {m: a/m};
        image: i, args: [-c, 'cat $STOKER_INPUTS/m'], inputs: {m: a/m}  ;
        script: 'ls $STOKER_INPUTS', env: {STOKER_INPUTS: /own}         ;
        script: 'ls ${STOKER_INPUTS:-.} $STOKER_ARTIFACTS_OLD'          ;
        script: '[ -z "$STOKER_INPUTS" ] || ls "$STOKER_INPUTS"'        ;
        script: '# ls $STOKER_INPUTS'                                   ;
        """)
    void aVariableThatWillNotGiveItsFolderGetsAWarning(String fields, String warning) {
        List<Problem> warnings = Pipelines.load(
                        "name: p\nsteps:\n  a: {script: x, artifacts: [m]}\n  b: {needs: a, " + fields + "}")
                .warnings();
        if (warning == null) {
            assertThat(warnings).isEmpty();
        } else {
            assertThat(warnings)
                    .map(Problem::message)
                    .singleElement()
                    .asString()
                    .startsWith(warning);
        }
    }
}
