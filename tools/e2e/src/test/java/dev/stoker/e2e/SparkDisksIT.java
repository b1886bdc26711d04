package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.StartsSpark;
import dev.stoker.workflows.api.RunStatus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

/** What Spark's pods write and import, in one session whose pods have a read-only root. */
@StartsSpark
class SparkDisksIT extends OnCluster {
    private static final String JOB = """
            import os, sys
            from pyspark.sql import SparkSession, functions
            import helper
            spark = SparkSession.builder.getOrCreate()
            rows = spark.range(0, 3, 1, 1)
            said = [rows.select(functions.udf(helper.name, useArrow=False)()).first()[0]]

            def checkpoint(folder):
                spark.sparkContext.setCheckpointDir(folder)
                rows.checkpoint()

            for root in sys.argv[1:]:
                for write in (rows.write.csv, rows.rdd.saveAsTextFile, checkpoint):
                    folder = f"{root}/{write.__name__}"
                    try:
                        write(folder)
                        said.append("written")
                    except Exception as failure:
                        said.append("refused" if folder in str(failure) and "is not shared" in str(failure) else str(failure)[:99])
            open(os.environ["STOKER_OUTPUT"], "w").write("said=" + " ".join(said))
            """;

    @Test
    void rowsAreNeverLostAndEachStepHasItsOwnModules() throws IOException {
        String file = Jobs.python("4.3.0", """
                  pod: {spec: {containers: [{name: main, securityContext: {readOnlyRootFilesystem: true}}]}}
                name: disks
                workspace: 100Mi
                sessions: {one: {conf: {spark.task.maxFailures: 1}}}
                steps:
                  table:
                    outputs: [n]
                    spark: {session: one, sql: 'create table t using csv as select id from range(100); select count(*) n from t'}
                  lost:
                    continueOnFailure: true
                    spark: {session: one, sql: "create table u using csv location '/tmp/u' as select id from range(1)"}
                  first: {spark: {session: one, main: job.py, pyFiles: first/helper.py, args: [/tmp, '${{ run.workspace }}']}}
                  second: {needs: first, spark: {session: one, main: job.py, pyFiles: second/helper.py}}
                """, JOB);
        for (String name : new String[] {"first", "second"}) {
            Path folder = Files.createDirectory(Path.of(file).resolveSibling(name));
            Processes.write(folder.resolve("helper.py"), "def name():\n    return '" + name + "'\n");
        }
        RunStatus run = stack.startFile(space.withDriverRights(), file).ends(Phase.Succeeded);
        assertThat(step(run, "table").outputs()).containsEntry("n", "100");
        assertThat(step(run, "lost").lastLines()).last().asString().startsWith("error: /tmp/u is not shared");
        assertThat(step(run, "first").outputs())
                .containsEntry("said", "first refused refused refused written written written");
        assertThat(step(run, "second").outputs()).containsEntry("said", "second");
    }
}
