package dev.stoker.agent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StatementsTest {
    private final List<String> warnings = new ArrayList<>();

    private List<String> split(String sql) {
        return Statements.of(sql, warnings::add);
    }

    @Test
    void onlyABareSemicolonEndsAStatement() {
        assertThat(split("-- a; b\nselect 'x;\\';', `c;d`, r'\\'; ;\n/* e; */ select \"f;\" -- g;\n; -- end"))
                .containsExactly("select 'x;\\';', `c;d`, r'\\'", "select \"f;\" -- g;\n");
        assertThat(split("select R\"\\\"; select '🚂;'; select /*+ repartition(2) */ 3"))
                .containsExactly("select R\"\\\"", "select '🚂;'", "select /*+ repartition(2) */ 3");
        assertThat(warnings).isEmpty();
    }

    @Test
    void whatSparkTakesForACommentDoesNotRun() {
        assertThat(split("select 1; /* off /* inner */ drop table t; */ select 2"))
                .containsExactly("select 1", "select 2");
        assertThat(split("-- goes on \\\ndrop table t;\nselect 1")).containsExactly("select 1");
        assertThat(split("set a=1/*;drop table t;*/; select 1"))
                .containsExactly("set a=1/*;drop table t;*/", "select 1");
        assertThat(split("/*++ 🚂 it's; a banner ++*/ select 'a'")).containsExactly("select 'a'");
        assertThat(split(" ; /* only */ -- comments")).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/* off; drop table t;",
                "/* off /* inner */ drop table t;",
                "/* off /in/*.csv /* inner */ drop table t;",
                "/* off /in/*.csv; drop table t;",
                "/* select 2;/* inner */ drop table t;",
                "select 2 /* off; drop table t;",
                "set a=1 /*; drop table t;",
                "/*+ off; drop table t;",
                "/*+ off /* inner */ drop table t; */",
                "select 'a; drop table t;",
                "select 'a\\'; drop table t;",
                "select \"a; drop table t;",
                "select `a; drop table t;",
                "select $$a; drop table t;"
            })
    void whatIsNeverClosedIsRefusedBeforeAnythingRuns(String rest) {
        assertThatThrownBy(() -> split("select 1;\n" + rest))
                .isInstanceOf(BadSql.class)
                .hasMessageStartingWith("line 2 of the SQL: ")
                .hasMessageEndingWith("No statement was run");
    }

    @Test
    void aCommentThatOnlyAPathKeepsOpenEndsWhereItsWriterMeant() {
        assertThat(split("/* 🚂 /a/*.csv */ select 1; /* plain */\nselect/* b/* c/*.csv; */2; /* /d/* */"))
                .containsExactly("select 1", "select 2");
        assertThat(warnings).hasSize(3).last().asString().startsWith("line 2 of the SQL: the comment");
        assertThat(split("/* /in/*.csv */ select 1;\n".repeat(50))).hasSize(50).containsOnly("select 1");
        assertThat(split("/* /in/*.csv */ drop table t; */ select 1")).containsExactly("select 1");
        assertThat(split("/* /in/*/ drop table t; */ select 1")).containsExactly("select 1");
    }

    @Test
    void aSettingMayEndInAGlob() {
        assertThat(split("set a=/in/*; SET b=in/*/*.csv ;\nselect 1; set c=/*"))
                .containsExactly("set a=/in/*", "SET b=in/*/*.csv ", "select 1", "set c=/*");
        assertThat(warnings).isEmpty();
    }

    @Test
    void aLoneQuoteInPlainTextDrawsAWarning() {
        assertThat(split("set a=$$;\nadd jar /lib/o'neil.jar; select 1"))
                .containsExactly("set a=$$", "add jar /lib/o'neil.jar", "select 1");
        assertThat(warnings).hasSize(2).last().asString().startsWith("line 2 of the SQL: the ' here is never closed");
    }

    @Test
    void aScriptIsOneStatementWhereverItStands() {
        String script = "begin/**/select case when true then ${n} end; BEGIN select 1 as end; END; select :a; end";
        assertThat(split("select 0; " + script + "; select 1 as begin; " + script))
                .containsExactly("select 0", script, "select 1 as begin", script);
    }

    @Test
    void noPartOfABrokenScriptRunsAlone() {
        String broken = "BEGIN if false then selct 1; drop table t; end if; END; select 2";
        assertThat(split(broken)).containsExactly(broken);
    }
}
