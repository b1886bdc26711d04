package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.run.Role;
import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.e2e.rig.StartsSpark;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.workflows.api.RunStatus;
import io.fabric8.kubernetes.api.model.Pod;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;

/** What surrounds a Spark job: its bootstrap, its UI and progress, and executors that come and go. */
@StartsSpark
class SparkOperationIT extends OnCluster {
    @Test
    void aBootstrappedJobShowsItsProgressAndOutlivesADecommission() throws IOException {
        String file = Jobs.python("4.3.0", """
                name: watched
                steps:
                  job:
                    istio: false
                    env: {WORD: steam}
                    spark:
                      main: job.py
                      files: note.txt
                      logLevel: INFO
                      executors: {decommission: 90s}
                      bootstrap:
                        before: echo "$WORD" > /tmp/word
                        requirements: loud-1.0-py3-none-any.whl
                        after: python3 -c 'import loud; print(loud.shout(open("/tmp/word").read().strip()))' > /tmp/shout
                """, """
                import os, time
                from pyspark import SparkContext, SparkFiles, TaskContext
                def task(n):
                    import loud
                    while n == 1 and TaskContext.get().attemptNumber() == 0 and not os.path.exists("/tmp/go"):
                        time.sleep(0.2)
                    return loud.shout(open("/tmp/shout").read().strip() + open(SparkFiles.get("note.txt")).read())
                said = SparkContext().range(2, numSlices=2).map(task).collect()
                open(os.environ["STOKER_OUTPUT"], "w").write("said=" + said[1] + open("/tmp/word").read())
                """);
        Jobs.wheel(Path.of(file).getParent());
        Processes.write(Path.of(file).resolveSibling("note.txt"), "note");
        Run run = stack.startFile(space.withDriverRights(), file);
        String driver = run.step("job", step -> "0 stages done, 1 running: 1 of 2 tasks".equals(step.progress()))
                .attempts()
                .get(0)
                .pod();
        assertThat(stack.stoker("status", run.id()).ok().out()).contains("1 of 2 tasks");
        try (Stack.Serving ui = stack.serve("ui", run.id(), "job", "--port", "0")) {
            assertThat(ui.get("/api/v1/applications").at("/0/id").asText()).isEqualTo(driver);
        }
        assertThat(space.pods())
                .hasSize(2)
                .allSatisfy(pod ->
                        assertThat(pod.getMetadata().getLabels()).containsEntry("sidecar.istio.io/inject", "false"));
        String executor = driver + "-exec-1";
        assertThat(space.pod(executor).orElseThrow().getSpec().getTerminationGracePeriodSeconds())
                .isEqualTo(90);
        space.evict(executor);
        Processes.eventually(
                "a decommission",
                () -> run.log("job", 1, "executor-1").contains("Will exit when finished decommissioning"));
        stack.exec("kubectl", "exec", "-n", space.name, executor, "--", "touch", "/tmp/go")
                .ok();
        // Spark can see the executor exit before it has read the result. It then repeats the task, which does not wait.
        Processes.eventually(
                "the executor to finish its task",
                () -> run.log("job", 1, "executor-1").contains("Finished task 1.0 in stage 0.0"));
        assertThat(step(run.ends(Phase.Succeeded), "job").outputs()).containsEntry("said", "STEAM!NOTE!steam");
        assertThat(run.log("job", 1)).doesNotContain("::stoker-spark::");
    }

    /** The job reaches the API server through a relay of its own, which at first says nothing for 12 seconds. */
    @Test
    void aDriverOutwaitsASlowApiServer() {
        String file = Jobs.python("4.3.0", "name: patient\nsteps: {job: {spark: {main: job.py}}}", """
                import functools, os, socket, threading, time
                from pyspark import SparkContext
                relay = socket.create_server(("127.0.0.1", 0))
                stall = functools.cache(lambda: time.sleep(12))
                def start(target, *args):
                    threading.Thread(target=target, args=args, daemon=True).start()
                def copy(source, sink):
                    while data := source.recv(65536):
                        sink.sendall(data)
                def serve():
                    while True:
                        driver = relay.accept()[0]
                        stall()
                        api = socket.create_connection(("kubernetes.default.svc", 443))
                        start(copy, driver, api)
                        start(copy, api, driver)
                start(serve)
                SparkContext(f"k8s://https://127.0.0.1:{relay.getsockname()[1]}")
                open(os.environ["STOKER_OUTPUT"], "w").write(f"stalls={stall.cache_info().misses}")
                """);
        RunStatus run = stack.startFile(space.withDriverRights(), file).ends(Phase.Succeeded);
        assertThat(Run.attempts(run, "job")).containsExactly("Succeeded");
        assertThat(step(run, "job").outputs()).containsEntry("stalls", "1");
    }

    @Test
    void aFailedBootstrapIsItsOwnCauseAndAStreamsDeadExecutorsDoNotPileUp() {
        Map<String, Pod> seen = space.record();
        Run run = stack.startFile(
                space.withDriverRights(),
                Jobs.python("4.3.0", """
                name: unprepared
                x-fails: &fails {after: '[ -z "$SPARK_EXECUTOR_ID" ] || { echo no luck here; exit 4; }'}
                steps:
                  driver: {spark: {main: job.py, bootstrap: {requirements: [--not-an-option]}}}
                  executors: {spark: {main: job.py, bootstrap: *fails}}
                  stream:
                    needs: [driver, executors]
                    if: always()
                    streaming: true
                    spark: {main: job.py, bootstrap: *fails, executors: 4, conf: {spark.executor.maxNumFailures: 1000}}
                """, "from pyspark import SparkContext\nSparkContext().range(1).count()"));
        Predicate<Pod> ofStream = pod ->
                Labels.has(pod, Role.EXECUTOR) && Labels.attemptOf(pod).step().equals("stream");
        Processes.eventually(
                "executors that were removed",
                () -> seen.values().stream().filter(ofStream).count()
                                - space.pods().stream().filter(ofStream).count()
                        >= 2);
        RunStatus status = run.status();
        assertThat(Run.attempts(status, "stream")).containsExactly("Running");
        assertThat(step(status, "driver").message())
                .isEqualTo("on the driver, spark.bootstrap's 'requirements' exited with code 1");
        assertThat(step(status, "executors").cause()).isEqualTo(Cause.Bootstrap);
        assertThat(step(status, "executors").lastLines())
                .contains("no luck here", "bootstrap: 'after' exited with code 4");
        stack.stoker("cancel", run.id(), "--wait").ok();
        assertThat(space.objects()).isEmpty();
    }
}
