package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.S3Server;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.StartsSpark;
import dev.stoker.runners.local.ProcessTree;
import dev.stoker.workflows.api.RunStatus;
import io.fabric8.kubernetes.api.model.Pod;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Spark on S3. The server's jar and the 280 MB of the connector also show that large files reach pods. */
@StartsSpark
class S3IT extends OnCluster {
    @Test
    void aJobReadsAndWritesWithAKeyThatShowsNowhere() throws IOException {
        try (Space elsewhere = new Space()) {
            Run server = server(elsewhere);
            String pod = server.podThatPrinted("s3", 1, "Started");
            String address = elsewhere.pod(pod).orElseThrow().getStatus().getPodIP();
            int port = Processes.freePort();
            try (ProcessTree forward = elsewhere.forward(pod, port, 9000)) {
                S3Server.fill("http://127.0.0.1:" + port, "lake", "in.txt", "coal\n");
            }
            space.apply("{apiVersion: v1, kind: Secret, metadata: {name: lake}, stringData: {AWS_ACCESS_KEY_ID: "
                    + S3Server.ID + ", AWS_SECRET_ACCESS_KEY: " + S3Server.KEY + ", wrong: not-the-key}}");
            String file = Jobs.python("3.5.10", """
                    name: lake
                    x-job: &job {main: job.py, logLevel: INFO, jars: [hadoop-aws.jar, aws-java-sdk-bundle.jar]}
                    steps:
                      job:
                        env: {AWS_EC2_METADATA_DISABLED: true}
                        spark: {<<: *job, s3: {secret: lake, region: us-east-1, endpoint: 'http://HOST:9000'}}
                      refused:
                        continueOnFailure: true
                        env: {AWS_EC2_METADATA_DISABLED: true}
                        spark: {<<: *job, executors: {min: 0, max: 1}, s3: {secret: lake, secretKey: wrong, region: us-east-1, endpoint: 'http://HOST:9000'}}
                    """.replace("HOST", address), """
                    import os
                    from pyspark import SparkContext
                    spark = SparkContext()
                    spark.textFile("s3://lake/in.txt", 1).map(str.upper).saveAsTextFile("s3://lake/out")
                    open(os.environ["STOKER_OUTPUT"], "w").write("back=" + spark.textFile("s3a://lake/out").first())
                    """);
            Jobs.link(file, "hadoop-aws.jar");
            Jobs.link(file, "aws-java-sdk-bundle.jar");
            Map<String, Pod> pods = space.withDriverRights().record();
            Run run = stack.startFile(space, file);
            run.podThatPrinted("job", 1, "SparkContext");
            String maps = stack.exec("kubectl", "get", "configmaps", "-n", space.name, "-o", "json")
                    .ok()
                    .out();
            RunStatus ended = run.ends(Phase.Succeeded);
            assertThat(step(ended, "job").outputs()).containsEntry("back", "COAL");
            assertThat(run.log("refused", 1)).contains("403");
            assertThat(step(ended, "refused").phase()).isEqualTo(Phase.Failed);
            List<String> events = Store.fromEnvironment(stack.env)
                    .events(ended.ref().orElseThrow())
                    .stream()
                    .map(Processes::read)
                    .toList();
            assertThat(events).hasSize(2);
            String history = stack.runs
                    .temporal()
                    .client()
                    .fetchHistory(run.id())
                    .getHistory()
                    .toString();
            assertThat(List.of(
                            pods.toString(),
                            maps,
                            history,
                            events.toString(),
                            stack.stoker("logs", run.id()).ok().out()))
                    .allMatch(text -> text.contains("lake") && !text.contains(S3Server.KEY));
            assertThat(history.length())
                    .as("the history, which the jars never enter")
                    .isLessThan(1 << 20);
            assertThat(space.objects()).containsExactly("Secret/lake");
            stack.stoker("cancel", server.id(), "--wait").ok();
        }
    }

    private Run server(Space where) throws IOException {
        String file = stack.file(
                """
                name: server
                steps:
                  s3:
                    image: apache/spark:4.3.0-python3
                    runAsUser: 185
                    files: [s3proxy.jar]
                    script: exec java "$@"
                    args: %s
                """.formatted(Json.write(S3Server.arguments("/stoker/files/s3proxy.jar", "http://0.0.0.0:9000", ""))));
        Jobs.link(file, "s3proxy.jar");

        return stack.startFile(where, file);
    }
}
