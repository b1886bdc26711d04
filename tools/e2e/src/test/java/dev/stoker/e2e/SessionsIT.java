package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.StartsSpark;
import dev.stoker.workflows.api.RunStatus;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

/** Steps that share one Spark application. */
@StartsSpark
class SessionsIT extends OnCluster {
    private static final String JOB = """
            import os, sys, time
            from pyspark import SparkContext
            from pyspark.sql import SparkSession
            import helper
            spark = SparkSession.builder.appName("its own").getOrCreate()
            if "linger" in sys.argv:
                print("tables:", [table.name for table in spark.catalog.listTables()], flush=True)
                if os.environ["STOKER_ATTEMPT"] == "1":
                    SparkContext().range(1, numSlices=1).foreach(lambda n: time.sleep(600))
                sys.exit()
            total = spark.table("numbers").rdd.map(lambda row: helper.double(row.id)).sum()
            said = f"{total} {spark.catalog.isCached('numbers')} {os.environ['WORD']} {sys.argv[1]}"
            open(os.environ["STOKER_OUTPUT"], "w").write("said=" + said)
            spark.stop()
            """;

    private static String file(String version, String moreSteps) {
        String file = Jobs.python(version, """
                name: shared
                sessions: {warm: {}}
                steps:
                  fill: {spark: {session: warm, sql: 'cache table numbers as select * from range(0, 10, 1, 1); select 7 as shown'}}
                  read:
                    needs: fill
                    env: {WORD: $(HOME)}
                    spark: {session: warm, main: job.py, pyFiles: helper.py, args: [two words]}
                  wrong: {needs: read, continueOnFailure: true, spark: {session: warm, sql: select * from absent}}
                  stuck:
                    needs: wrong
                    timeout: 6s
                    continueOnFailure: true
                    spark: {session: warm, sql: "select java_method('java.lang.Thread', 'sleep', 600000L + id) from range(0, 8, 1, 8)"}
                  count: {needs: stuck, outputs: [n], spark: {session: warm, sql: 'select count(*) n from numbers where id >= :least', params: {least: 4}}}
                """ + moreSteps, JOB);
        Processes.write(Path.of(file).resolveSibling("helper.py"), "def double(n):\n    return 2 * n\n");
        return file;
    }

    private void assertShared(RunStatus run) {
        assertThat(step(run, "read").outputs()).containsEntry("said", "90 True $(HOME) two words");
        assertThat(step(run, "wrong").lastLines()).anyMatch(line -> line.contains("TABLE_OR_VIEW_NOT_FOUND"));
        assertThat(step(run, "stuck").cause()).isEqualTo(Cause.Timeout);
        assertThat(step(run, "count").outputs())
                .as("after the stuck step's tasks were cancelled")
                .containsEntry("n", "6");
        assertThat(stack.stoker("logs", run.id(), "fill").ok().out()).contains("fill | |7    |");
    }

    @Test
    void stepsPassCachedTablesOnThisMachine() {
        RunStatus run = stack.stokerWithSpark("run", file("4.3.0", ""), "--json", "--on", "local")
                .ok()
                .status();
        assertShared(run);
        assertThat(Run.attempts(run, "session:warm")).containsExactly("Succeeded");
    }

    @Test
    void andOnTheClusterWhereALostSessionIsMadeAgain() {
        String linger =
                "  linger: {needs: count, spark: {session: warm, main: job.py, pyFiles: helper.py, args: [linger]}}\n";
        Run run = stack.startFile(space.withDriverRights(), file("3.5.10", linger));
        run.podThatPrinted("linger", 1, "tables: ['numbers']");
        String driver = step(run.status(), "session:warm").attempts().get(0).pod();
        space.evict(driver);
        RunStatus ended = run.ends(Phase.Succeeded);
        assertShared(ended);
        assertThat(Run.attempts(ended, "session:warm")).containsExactly("Evicted", "Succeeded");
        assertThat(Run.attempts(ended, "linger")).containsExactly("SessionLost", "Succeeded");
        assertThat(run.log("linger", 2)).contains("tables: []");
        assertThat(space.objects()).isEmpty();
        run.replays("session");
    }
}
