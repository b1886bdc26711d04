package dev.stoker.agent;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.fuzz.Fuzzing;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.lifecycle.AddLifecycleHook;
import org.apache.spark.sql.catalyst.parser.SqlStatement;
import org.apache.spark.sql.catalyst.parser.SqlStatementSplitResult;
import org.apache.spark.sql.catalyst.parser.SqlStatementSplitter;
import scala.jdk.javaapi.CollectionConverters;

/** The newest Spark has a splitter of its own, which older ones lack. Ours must agree with it. */
@AddLifecycleHook(Fuzzing.class)
class StatementsFuzzTest {
    private static Arbitrary<String> joined(int most, String... pieces) {
        return Arbitraries.of(pieces).list().ofMaxSize(most).map(list -> String.join("", list));
    }

    @Provide
    Arbitrary<String> files() {
        // No emoji: Spark's splitter loses count after a character of two UTF-16 units.
        Arbitrary<String> inside = joined(4, ";", " x ", "\n", "--", " /* ; */ ", "é", "end;", "''", "\"\"", "``");
        Arbitrary<String> part = Combinators.combine(
                        Arbitraries.of(
                                "select '%s\\''",
                                "select r'\\', \"%s\"",
                                "select 1 as `a%s`",
                                "select /*+ coalesce(1) */ 1 /* %s */",
                                "/* %s drop table t; */ select 2",
                                "-- it's; \nselect '%s'",
                                "begin select '%s'; begin select 1 as end; end; end",
                                "begin if true then select case when true then '%s' end; end if; end"),
                        inside)
                .as((form, text) -> form.replace("%s", text));
        return part.list().ofMaxSize(5).map(parts -> String.join(";\n", parts) + ";");
    }

    @Property(tries = 150)
    void statementsAreThoseOfSparksOwnSplitter(@ForAll("files") String sql) {
        SqlStatementSplitResult sparks = SqlStatementSplitter.split(sql);
        assertThat(sparks.partialStatement()).isEmpty();
        assertThat(Statements.of(sql, warning -> {}).stream().map(StatementsFuzzTest::words))
                .containsExactlyElementsOf(CollectionConverters.asJava(sparks.completeStatements()).stream()
                        .map(SqlStatement::statement)
                        .map(StatementsFuzzTest::words)
                        .collect(Collectors.toList()));
    }

    @Provide
    Arbitrary<String> noise() {
        return joined(
                14,
                ";",
                "'",
                "\"",
                "`",
                "\\",
                "/*",
                "*/",
                "/*+",
                "--",
                "\n",
                " ",
                "r",
                "$$",
                "$a$",
                "🚂",
                "set ",
                "begin ",
                " end",
                "select 1");
    }

    @Property
    void anyTextIsSplitInOrderOrRefusedWithItsLine(@ForAll("noise") String sql) {
        try {
            int at = 0;
            List<String> warnings = new ArrayList<>();
            for (String statement : Statements.of(sql, warnings::add)) {
                assertThat(statement).isNotBlank();
                // A comment with a path leaves a space in its place.
                boolean hasHoles = warnings.stream().anyMatch(warning -> warning.contains("has a path"));
                for (String piece : hasHoles ? statement.split(" ", -1) : new String[] {statement}) {
                    assertThat(sql.substring(at)).contains(piece);
                    at = sql.indexOf(piece, at) + piece.length();
                }
            }
        } catch (BadSql e) {
            assertThat(e).hasMessageMatching("line \\d+ of the SQL: .*");
        }
    }

    /** Spark's splitter keeps the comments before a statement. */
    private static List<String> words(String statement) {
        SqlTokens tokens = new SqlTokens(statement);
        List<String> words = new ArrayList<>();
        for (var token = tokens.next(); token.getStartIndex() < tokens.size(); token = tokens.next()) {
            words.add(token.getText());
        }
        return words;
    }
}
