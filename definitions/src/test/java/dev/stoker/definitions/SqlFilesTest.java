package dev.stoker.definitions;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.definitions.load.Loader;
import dev.stoker.definitions.load.Request;
import dev.stoker.definitions.load.Sources;
import dev.stoker.definitions.model.Spark;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SqlFilesTest {
    private static List<String> warnings(String sql, Charset charset) {
        Sources sources = Sources.of(Map.of("Q.SQL", sql.getBytes(charset)));
        return Loader.load(new Request("p.yaml", "name: p\nsteps: {a: {spark: {sql: Q.SQL}}}", sources, null, null))
                .warnings()
                .stream()
                .map(Problem::message)
                .toList();
    }

    @ParameterizedTest
    @CsvSource({
        "Q.SQL, true",
        "jobs/My Query.Sql, true",
        "drop old.sql, true",
        "select * from a.sql, false",
        "DESCRIBE logs.SQL, false",
        "(select 1) -- from Q.SQL, false"
    })
    void aFileIsToldFromAStatement(String sql, boolean isFile) {
        assertThat(Spark.isSqlFile(sql)).isEqualTo(isFile);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", " ;\r\n", "-- select 1", "/* a /* b */ select 1; */"})
    void aFileWithNoStatementDrawsAWarning(String sql) {
        assertThat(warnings(sql, UTF_16)).singleElement().asString().contains("Q.SQL", "has no statement");
        assertThat(warnings(sql + "\rselect 2", UTF_16)).isEmpty();
    }

    @Test
    void aPathInACommentHidesNoStatement() {
        assertThat(warnings("/* reads /in/*.csv */ select 1", UTF_16)).isEmpty();
    }

    @Test
    void aCodePageIsNamedOrPlainlyWestern() {
        Charset cyrillic = Charset.forName("windows-1251");
        assertThat(warnings("-- encoding: windows-1251\nselect 'привет'", cyrillic))
                .isEmpty();
        assertThat(warnings("select 'café'", Charset.forName("windows-1252")))
                .containsExactly("the file is not UTF-8, and was read as Windows-1252");
        assertThatThrownBy(() -> warnings("select 'привет'", cyrillic))
                .isInstanceOfSatisfying(
                        InvalidDefinition.class,
                        e -> assertThat(e.problems().get(0).hint()).contains("-- encoding:"));
    }
}
