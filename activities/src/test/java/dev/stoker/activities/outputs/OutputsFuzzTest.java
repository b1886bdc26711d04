package dev.stoker.activities.outputs;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Utf8;
import dev.stoker.activities.logs.LineSplitter;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Outputs;
import dev.stoker.fixtures.OutputSpecs;
import dev.stoker.fuzz.Fuzzing;
import dev.stoker.workflows.state.AttemptSpec;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.lifecycle.AddLifecycleHook;

/** Texts here have a character for each byte. */
@AddLifecycleHook(Fuzzing.class)
class OutputsFuzzTest {
    private static final AttemptSpec SPEC = OutputSpecs.declared("{script: x}", "v");
    private static final String MARK = SPEC.outputMark();

    private static Outcome printed(String log) throws IOException {
        PrintedOutputs outputs = new PrintedOutputs(SPEC);
        new LineSplitter(outputs::offer).readAll(new ByteArrayInputStream(log.getBytes(ISO_8859_1)), () -> {});
        return outputs.outcome("", 0);
    }

    private static Outcome written(String file) {
        return Outputs.read(Outputs.decode(file.getBytes(ISO_8859_1)), 4_095, List.of(), () -> "");
    }

    private static Arbitrary<String> joined(String... pieces) {
        return Arbitraries.of(pieces).list().ofMaxSize(12).map(list -> String.join("", list));
    }

    @Provide
    Arbitrary<String> values() {
        return joined(
                "a",
                " ",
                "=",
                "<<",
                ":",
                "\0",
                "\rx",
                "\t",
                "\u00c3\u00a9",
                "\u00ef\u00bf\u00bd",
                "\u00c2\u0085",
                "\u00f0\u009f\u0090\u0080",
                "\u00e9",
                "\u00ed\u00b0\u0080",
                "\u00c0\u0080",
                "\u00f0\u009f");
    }

    @Provide
    Arbitrary<String> noise() {
        return joined("\r", "50%", "\n", "v=0", "\u001b[K", "\u00e9", "::", "::output-", "M=" + MARK + "\n");
    }

    @Provide
    Arbitrary<String> anything() {
        return joined(MARK, MARK, "v", "=", "<<", "E", "\n", "\r", " ", "\u00e9", "+ echo ", "\0");
    }

    @Property(tries = 500)
    void aValueIsIntactOrRefused(
            @ForAll("values") String value, @ForAll("noise") String before, @ForAll("noise") String after)
            throws IOException {
        byte[] bytes = value.getBytes(ISO_8859_1);
        String rest = after.replaceFirst("^([^\n]*)M=" + MARK, "$1");
        for (Outcome outcome : List.of(
                written("v=" + value + "\n"),
                written("v<<END\n" + value + "\nEND"),
                printed(before + MARK + "v=" + value + MARK + rest))) {
            if (Utf8.isWellFormed(bytes)) {
                assertThat(outcome.outputs()).isEqualTo(Map.of("v", new String(bytes, UTF_8)));
            } else {
                assertThat(outcome.cause()).isEqualTo(Cause.BadOutput);
            }
        }
    }

    @Property(tries = 500)
    void anyTextGivesOutputsOrAMessage(@ForAll("anything") String text) throws IOException {
        for (Outcome outcome : List.of(written(text), printed(text))) {
            assertThat(outcome.cause()).isIn(null, Cause.BadOutput);
            assertThat(UTF_8.newEncoder().canEncode(outcome.message() + outcome.outputs()))
                    .isTrue();
        }
    }

    @Property(tries = 25)
    void anOutputSurvivesTheCutOfAVeryLongLine(@ForAll @IntRange(min = -20, max = 100) int early) throws IOException {
        String bar = "\r".repeat(LineSplitter.LONGEST - early);
        assertThat(printed(bar + MARK + "v=caf\u00c3\u00a9" + MARK + "\n").outputs())
                .isEqualTo(Map.of("v", "caf\u00e9"));
    }
}
