package dev.stoker.activities.outputs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.logs.LogMark;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.fixtures.OutputSpecs;
import dev.stoker.workflows.state.AttemptSpec;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** In a log here, @ is the output mark, ; ends a line, and a line in capitals is one of Stoker's marks. */
class PrintedOutputsTest {
    private static final String PRINTS = "{script: 'echo $STOKER_OUTPUT_MARK'}";
    private static final String UNKNOWN = "{command: [work]}";

    private static String result(AttemptSpec spec, String file, String log) {
        PrintedOutputs outputs = new PrintedOutputs(spec);
        for (String line : log.split(";", -1)) {
            if (line.matches("GAP|START|ROTATED|CUT")) {
                outputs.mark(Instant.EPOCH, LogMark.valueOf(line));
            } else {
                outputs.line((Instant.EPOCH + " " + line.replace("@", spec.outputMark())).getBytes(UTF_8));
            }
        }
        Outcome outcome = outputs.outcome(file, 4_095);
        return outcome.cause() != null
                ? outcome.cause().name()
                : outcome.outputs().getOrDefault("v", "none");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            GAP;@v=1@                       | 1
            @v=0@;GAP;@v=1@                 | 1
            @v=0@;GAP;end                   | LogLost
            GAP;end                         | LogLost
            START;end                       | LogLost
            @v=1@;START                     | 1
            @v=1@;ROTATED;CUT;end           | 1
            ROTATED;end                     | LogLost
            @v=a;ROTATED;b@                 | LogLost
            @v<<E@;@a@;ROTATED;@c@;@E@      | LogLost
            @w<<E@;GAP;@v=inside@;@E@       | LogLost
            end                             | none
            @v=1                            | BadOutput
            50%@v=1                         | BadOutput
            @nonsense@                      | BadOutput
            50%@v=1@done                    | 1
            @w=0@@v=1@                      | 1
            @v=a@b@                         | a@b
            ..@v<<E@;..@x y@;..@E@          | x y
            @v=it's@;+ echo '@v=it'\\''s@'  | it's
            MARK=@;@v=1@;a @ b @ c          | 1
            """)
    void aDeclaredOutputIsCertainOrRefused(String log, String expected) {
        AttemptSpec spec = OutputSpecs.declared(PRINTS, "v");
        assertThat(result(spec, "", log)).isEqualTo(expected.replace("@", spec.outputMark()));
    }

    @Test
    void aGapDoesNotMatterToOutputsThatDoNotDependOnTheLog() {
        assertThat(result(OutputSpecs.declared(PRINTS, "v"), "v=1", "@v=0@;GAP"))
                .isEqualTo("1");
        assertThat(result(OutputSpecs.declared(PRINTS), "", "@v=0@;GAP")).isEqualTo("none");
        assertThat(result(OutputSpecs.of(UNKNOWN, 1, List.of("v", "w"), List.of()), "v=1", "START;ROTATED"))
                .isEqualTo("1");
    }

    @Test
    void anOutputThatMayBeLeftOutCostsOneRepeatUnlessThereIsAGap() {
        List<String> wanted = List.of("v");
        assertThat(result(OutputSpecs.of(UNKNOWN, 1, wanted, List.of()), "", "ROTATED"))
                .isEqualTo("LogLost");
        assertThat(result(OutputSpecs.of(UNKNOWN, 2, wanted, List.of()), "", "ROTATED"))
                .isEqualTo("none");
        assertThat(result(OutputSpecs.of(UNKNOWN, 2, wanted, List.of()), "", "GAP"))
                .isEqualTo("LogLost");
    }

    @Test
    void anUnfinishedLineIsLikelyToBeLostAgain() {
        AttemptSpec spec = OutputSpecs.of("{script: 'printf %s $STOKER_OUTPUT_MARK'}", 2, List.of("v"), List.of());
        assertThat(result(spec, "", "ROTATED")).isEqualTo("LogLost");
    }

    @Test
    void outputsThatAreReadAsAWholeAllowNoGap() {
        AttemptSpec spec = OutputSpecs.of(PRINTS, 2, List.of("*"), List.of());
        assertThat(result(spec, "", "GAP;@v=1@")).isEqualTo("LogLost");
        assertThat(result(spec, "", "ROTATED;@v=1@")).isEqualTo("1");
    }

    @Test
    void sqlInAPodNeverDependsOnItsLog() {
        AttemptSpec spec = OutputSpecs.of("{spark: {sql: select 1}}", 1, List.of("v", "*"), List.of("v"));
        assertThat(result(spec, "v=1", "GAP;end")).isEqualTo("1");
    }

    @Test
    void aLineThatLandsInALongOutputIsTheNodesDoing() {
        assertThat(result(OutputSpecs.declared(PRINTS, "v"), "", "@v=" + "x".repeat(16_359) + "warning;xxx@"))
                .isEqualTo("LogLost");
    }

    @Test
    void aReplacementCharacterIsKeptOnlyWhereItsBytesAreKnown() {
        AttemptSpec spec = OutputSpecs.declared(PRINTS, "v");
        assertThat(result(spec, "", "@v=\ufffd@")).isEqualTo("\ufffd");
        PrintedOutputs ofService = new PrintedOutputs(spec);
        ofService.offer(spec.outputMark() + "v=\ufffd" + spec.outputMark());
        assertThat(ofService.outcome("", 0).message()).contains("not UTF-8");
    }
}
