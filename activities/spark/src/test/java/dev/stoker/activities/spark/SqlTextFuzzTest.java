package dev.stoker.activities.spark;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.agent.SqlText;
import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.Problem;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.yaml.Decoding;
import dev.stoker.fuzz.Fuzzing;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.lifecycle.AddLifecycleHook;

/** A driver must read a SQL file as {@code validate} does. */
@AddLifecycleHook(Fuzzing.class)
class SqlTextFuzzTest {
    @Provide
    Arbitrary<byte[]> files() {
        Arbitrary<String> text = Arbitraries.of(
                        "\uFEFF",
                        "-- encoding: windows-1251",
                        "-- ",
                        "select 1",
                        "'café €'",
                        "'привет'",
                        "'日本語'",
                        "\n",
                        "\r",
                        "\u001a")
                .list()
                .ofMaxSize(7)
                .map(pieces -> String.join("", pieces));
        Arbitrary<Charset> charset = Arbitraries.of(
                        "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE", "windows-1252", "windows-1251", "Shift_JIS")
                .map(Charset::forName);
        return Arbitraries.oneOf(
                text.map(each -> each.getBytes(UTF_8)),
                Combinators.combine(text, charset).as(String::getBytes),
                Arbitraries.bytes().array(byte[].class).ofMaxSize(8));
    }

    @Property(tries = 2_000)
    void theDriverAndTheLoaderAgree(@ForAll("files") byte[] bytes) {
        Problems problems = new Problems();
        List<String> warnings = new ArrayList<>();
        try {
            String loaders = Decoding.decode("q.sql", bytes, problems, "--");
            assertThat(SqlText.decode("q.sql", bytes, warnings::add)).isEqualTo(loaders);
            assertThat(warnings.isEmpty())
                    .isEqualTo(problems.list().stream()
                            .noneMatch(problem -> problem.message().contains("Windows-1252")));
        } catch (InvalidDefinition e) {
            Problem refusal = problems.list().stream()
                    .filter(Problem::isError)
                    .findFirst()
                    .orElseThrow();
            assertThatThrownBy(() -> SqlText.decode("q.sql", bytes, warnings::add))
                    .hasMessageStartingWith("q.sql:" + refusal.line() + ": " + refusal.message());
        }
    }
}
