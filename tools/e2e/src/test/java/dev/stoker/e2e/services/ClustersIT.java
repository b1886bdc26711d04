package dev.stoker.e2e.services;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.runners.local.ProcessTree;
import dev.stoker.workflows.api.RunStatus;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Whole runs on the clouds' stand-ins, with real Temporal, Kubernetes and Spark. One worker serves them, and is killed. */
class ClustersIT {
    private static final String JOB = """
        import os, sys, time
        print("has begun", flush=True)
        while sys.argv[1].startswith("/") and not os.path.exists(sys.argv[1]):
            time.sleep(0.2)
        sys.exit(3 if sys.argv[1] == "fail" else 0)
        """;

    @AutoClose
    static Stack stack;

    @AutoClose
    static Space space;

    static Services services;
    static ProcessTree worker;

    private final Path folder = Processes.folder("clusters");
    private final String gate = folder.resolve("gate").toString();

    @BeforeAll
    static void startWorker() {
        services = Services.shared();
        space = new Space();
        stack = new Stack();
        stack.env.putAll(services.env);
        worker = stack.worker(space.name);
    }

    private String file(String name, String steps) {
        Processes.write(folder.resolve("job.py"), JOB);
        return Processes.write(
                folder.resolve(name + ".yaml"),
                "name: %s\nclusters:\n  google: %s\n  amazon: %s\n%s"
                        .formatted(name, Services.GOOGLE, Services.AMAZON, steps));
    }

    /** A job on each cloud. */
    private Run start(String name, String argument) {
        return stack.startFile(
                space,
                file(
                        name,
                        "steps:\n  g: {spark: {cluster: google, main: job.py, args: [%1$s]}}\n  a: {spark: {cluster: amazon, main: job.py, args: [%1$s]}}"
                                .formatted(argument)));
    }

    private static Run begun(Run run) {
        Stream.of("g", "a")
                .forEach(step -> run.step(step, any -> run.log(step, 1).contains("has begun")));
        return run;
    }

    private static List<String> clustersOf(String pipeline) {
        return services.dataproc.clustersMade.stream()
                .filter(name -> name.startsWith(pipeline + "-"))
                .toList();
    }

    @Test
    void valuesAndArtifactsPassFromKubernetesThroughDataprocAndSageMakerAndBack() {
        Processes.write(folder.resolve("total.py"), """
            import os, pyspark
            total = pyspark.SparkContext().range(int(os.environ["COUNT"])).map(lambda n: n * 2).sum()
            open(os.environ["STOKER_OUTPUT"], "w").write(f"total={total}")
            note = open(os.environ["STOKER_INPUTS"] + "/note/text").read()
            open(os.environ["STOKER_ARTIFACTS"] + "/note", "w").write(note + " Dataproc")
            """);
        Processes.write(folder.resolve("relay.py"), """
            import os
            note = open(os.environ["STOKER_INPUTS"] + "/note").read()
            open(os.environ["STOKER_ARTIFACTS"] + "/note", "w").write(note + " and SageMaker")
            """);
        Run run = stack.startFile(space, file("mixed", """
            steps:
              first:
                image: busybox:1.36
                artifacts: [note]
                script: cd "$STOKER_ARTIFACTS"; mkdir note; printf through > note/text; echo count=10 > "$STOKER_OUTPUT"
              google:
                needs: [first]
                inputs: {note: first/note}
                artifacts: [note]
                env: {COUNT: "${{ steps.first.outputs.count }}"}
                spark: {cluster: google, main: total.py}
              amazon:
                needs: [google]
                spark:
                  cluster: amazon
                  sql: select cast(:total as int) + 1 as more
                  params: {total: "${{ steps.google.outputs.total }}"}
                  bootstrap: {before: echo "it's prepared"}
              relay:
                needs: [google]
                inputs: {note: google/note}
                artifacts: [note]
                spark: {cluster: amazon, main: relay.py}
              last:
                needs: [amazon, relay]
                image: busybox:1.36
                inputs: {note: relay/note}
                command: [sh, -c, 'echo "got $0 $(cat "$STOKER_INPUTS/note")"', "${{ steps.amazon.outputs.more }}"]
            """));
        run.ends(Phase.Succeeded);
        assertThat(stack.stoker("logs", run.id()).ok().out())
                .contains("got 91 through Dataproc and SageMaker", "it's prepared")
                .containsPattern("amazon executor-2.*algo-2 is up");
        JsonNode usage = stack.stoker("usage", run.id(), "--json").ok().json();
        assertThat(usage.at("/total/instanceHours").properties())
                .extracting(Map.Entry::getKey)
                .containsExactly("ml.m5.xlarge", "n2-standard-4");
        assertThat(services.remains("mixed-")).isEmpty();
        run.replays("clusters");
    }

    @Test
    void aWorkerKilledDuringCreationAndDuringAJobLeavesOneOfEach() {
        services.dataproc.held.add("killed-");
        Run run = start("killed", gate);
        Processes.eventually("a cluster", () -> !clustersOf("killed").isEmpty());
        Stack.kill(worker);
        services.dataproc.held.clear();
        worker = stack.worker(space.name);
        begun(run);
        Stack.kill(worker);
        worker = stack.worker(space.name);
        Processes.write(Path.of(gate), "");
        RunStatus status = run.ends(Phase.Succeeded);
        for (String step : List.of("g", "a")) {
            assertThat(Run.attempts(status, step)).containsExactly("Succeeded");
            assertThat(run.log(step, 1)).containsOnlyOnce("has begun");
        }
        assertThat(clustersOf("killed")).hasSize(1);
        assertThat(services.jobs("killed-")).hasSize(2);
        assertThat(services.remains("killed-")).isEmpty();
    }

    @Test
    void failureRerunCancelAndTerminateLeaveNothing() {
        Run failed = start("failed", "fail");
        RunStatus status = failed.ends(Phase.Failed);
        assertThat(status.steps()).allSatisfy(step -> {
            assertThat(step.cause()).isEqualTo(Cause.ExitCode);
            assertThat(step.lastLines()).contains("has begun");
        });
        assertThat(stack.stoker("rerun", failed.id()).code()).isEqualTo(1);
        assertThat(clustersOf("failed")).hasSize(2);
        assertThat(services.remains("failed-")).isEmpty();

        stack.stoker("cancel", begun(start("cancelled", gate)).id(), "--wait").ok();
        assertThat(services.remains("cancelled-")).isEmpty();

        stack.stoker("cancel", begun(start("terminated", gate)).id(), "--force").ok();
        Processes.eventually("a sweep", () -> services.remains("terminated-").isEmpty());
    }

    @Test
    void aLostClusterIsMadeAgain() {
        Run run = begun(start("lost", gate));
        services.dataproc.delete(clustersOf("lost").get(0));
        run.step("g", step -> step.attempts().size() == 2);
        Processes.write(Path.of(gate), "");
        assertThat(Run.attempts(run.ends(Phase.Succeeded), "g"))
                .startsWith("ClusterLost")
                .endsWith("Succeeded");
        assertThat(clustersOf("lost")).hasSize(2);
        assertThat(services.remains("lost-")).isEmpty();
    }

    @Test
    void aClusterIsFoundByLabelsAndMistakesNameTheirCause() {
        services.dataproc.add("standing", Map.of("pool", "nightly"));
        Processes.write(folder.resolve("job.py"), JOB);
        RunStatus status = stack.startFile(space, Processes.write(folder.resolve("p.yaml"), """
            name: various
            x-place: &place {project: p, region: europe-west1, bucket: staging}
            clusters:
              found: {dataproc: {<<: *place, labels: {pool: nightly}}}
              absent: {dataproc: {<<: *place, labels: {pool: other}}}
              typo: {dataproc: {<<: *place, config: {wrokerConfig: {numInstances: 2}}}}
              denied: {dataproc: {<<: *place, project: other}}
              unprepared: {dataproc: *place, bootstrap: {before: exit 1}}
              unknown: {runner: acme}
            defaults: {spark: {main: job.py, args: [go]}}
            steps:
              found: {spark: {cluster: found}}
              absent: {spark: {cluster: absent}}
              typo: {spark: {cluster: typo}}
              denied: {spark: {cluster: denied}}
              unprepared: {spark: {cluster: unprepared}}
              unknown: {spark: {cluster: unknown}}
            """))
                .ends(Phase.Failed);
        assertThat(status.step("found").orElseThrow().phase()).isEqualTo(Phase.Succeeded);
        assertThat(status.step("unprepared").orElseThrow().cause()).isEqualTo(Cause.Bootstrap);
        Map.of(
                        "absent",
                        "no running Dataproc cluster has the labels {pool=other}",
                        "typo",
                        "wrokerConfig",
                        "denied",
                        "403: Permission denied",
                        "unknown",
                        "for lack of its plug-in")
                .forEach((step, text) ->
                        assertThat(status.step(step).orElseThrow().message()).contains(text));
        assertThat(services.remains("standing")).hasSize(1);
        assertThat(services.remains("various-")).isEmpty();
    }

    @Test
    void aTemplateCanStayOnDataproc() {
        Processes.write(folder.resolve("job.py"), JOB);
        String pipeline = folder.resolve("kept.yaml").toString();
        stack.stoker("import", "--keep-dataproc", "-o", pipeline, Processes.write(folder.resolve("template.yaml"), """
            id: kept
            placement: {managedCluster: {config: {workerConfig: {numInstances: 2}, gceClusterConfig: {internalIpOnly: true}}}}
            jobs:
              - {stepId: one, pysparkJob: {mainPythonFileUri: job.py, args: [go]}}
              - {stepId: two, prerequisiteStepIds: [one], pysparkJob: {mainPythonFileUri: job.py, args: [go]}}
            """))
                .ok();
        stack.startFile(space, pipeline, "-p", "project=p", "-p", "region=europe-west1", "-p", "bucket=staging")
                .ends(Phase.Succeeded);
        assertThat(clustersOf("kept")).hasSize(1);
        assertThat(services.jobs("kept-")).hasSize(2);
    }
}
