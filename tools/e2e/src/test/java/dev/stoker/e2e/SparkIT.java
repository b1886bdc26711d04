package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.run.Role;
import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Result;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.StartsSpark;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import io.fabric8.kubernetes.api.model.OwnerReference;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Service;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Spark drivers and executors, going well and going wrong. */
@StartsSpark
class SparkIT extends OnCluster {
    private static final String SUM = """
            import os, sys, time
            from pyspark import SparkContext
            spark = SparkContext()
            print("first", spark.range(10, numSlices=1).sum(), flush=True)
            if "linger" in sys.argv and os.environ["STOKER_ATTEMPT"] == "1":
                spark.range(1, numSlices=1).foreach(lambda n: print("the executor speaks", file=sys.stderr, flush=True))
                print("lingering", flush=True)
                spark.range(1, numSlices=1).foreach(lambda n: time.sleep(600))
            total = spark.range(1000, numSlices=2).sum()
            open(os.environ["STOKER_OUTPUT"], "w").write(f"sum={total}")
            """;

    private Run run(String file) {
        return stack.startFile(space.withDriverRights(), file);
    }

    @Test
    void aLocalJobThatThrowsFailsWithItsExceptionInView() throws IOException {
        String file = Jobs.java(
                "4.3.0",
                "name: throws\nsteps: {job: {spark: {main: job.jar, class: Job}}, after: {needs: job, spark: {main: job.jar, class: Job}}}",
                "throw new IllegalStateException(\"no loans today\");");
        assertThat(stack.stoker("run", file, "--quiet", "--on", "local")
                        .exits(1)
                        .out())
                .contains(
                        "ExitCode: exited with code 1",
                        "java.lang.IllegalStateException: no loans today",
                        "it needs 'job', which failed");
    }

    @Test
    void aDriverWithoutRightsNamesThemAndTheCommand() {
        RunStatus run = stack.startFile(
                        space,
                        Jobs.python("4.3.0", "name: no-rights\nsteps: {job: {retry: 3, spark: {main: job.py}}}", SUM))
                .ends(Phase.Failed);
        assertThat(Run.attempts(run, "job")).containsExactly("Misconfigured");
        assertThat(run.message())
                .contains(
                        "right to create, get, list, watch pods",
                        "stoker setup --namespace " + space.name + " --apply");
        assertThat(space.objects()).isEmpty();
    }

    @Test
    void anEvictedDriverIsResubmitted() {
        Map<String, Pod> pods = space.record();
        Run run = run(Jobs.python(
                "4.3.0",
                "name: evicted\nsteps: {1_job: {retry: {attempts: 1}, spark: {main: job.py, args: [linger], driver: {memory: 2g}}}}",
                SUM));
        String driver = run.podThatPrinted("1_job", 1, "lingering");
        Service service =
                Space.CLIENT.services().inNamespace(space.name).withName(driver).get();
        assertThat(service.getSpec().getClusterIP()).isEqualTo("None");
        assertThat(service.getSpec().getPublishNotReadyAddresses()).isTrue();
        assertThat(service.getMetadata().getOwnerReferences())
                .extracting(OwnerReference::getName)
                .containsExactly(driver);
        space.evict(driver);
        RunStatus ended = run.ends(Phase.Succeeded);
        assertThat(Run.attempts(ended, "1_job")).containsExactly("Evicted", "Succeeded");
        assertThat(step(ended, "1_job").outputs()).containsEntry("sum", "499500");
        assertThat(pods.get(driver)
                        .getSpec()
                        .getContainers()
                        .get(0)
                        .getResources()
                        .getLimits()
                        .get("memory"))
                .hasToString("2867Mi");
        assertThat(space.objects()).isEmpty();
        run.replays("evicted-driver");

        assertThat(stack.stoker("logs", run.id(), "--grep", "^first 45|the executor speaks")
                        .ok()
                        .out()
                        .lines())
                .containsExactly("1_job | first 45", "1_job executor-1 | the executor speaks", "1_job#2 | first 45");
        JsonNode usage = stack.stoker("usage", run.id(), "--json").ok().json().at("/steps/0/parts");
        assertThat(usage.findValuesAsText("name"))
                .containsExactly(
                        "attempt 1 driver", "attempt 1 executor-1", "attempt 2 driver", "attempt 2 executor-1");
        assertThat(usage.at("/2/spark/tasks").asInt()).isEqualTo(3);
    }

    @ParameterizedTest
    @ValueSource(strings = {"3.5.10", "4.3.0"})
    void aDriverEndsWithItsMainMethod(String version) throws IOException {
        RunStatus run = run(Jobs.java(version, """
                name: hangs
                steps:
                  returns: {spark: {main: job.jar, class: Job, args: [return]}}
                  throws: {spark: {main: job.jar, class: Job, args: [throw]}}
                  exits: {spark: {main: job.jar, class: Job, args: [exit]}}
                  heap: {spark: {main: job.jar, class: Job, args: [heap]}, retry: {memory: {factor: 2, max: 1g}}}
                """, """
                java.util.concurrent.Executors.newFixedThreadPool(1).submit(() -> {});
                System.out.println("exit code: 137");
                if (args[0].equals("throw")) throw new RuntimeException("after the pool");
                if (args[0].equals("exit")) System.exit(7);
                if (args[0].equals("heap")) System.out.println(new byte[600 << 20].length);
                """)).ends(Phase.Failed);
        assertThat(run.steps()).map(step -> step.attempts().get(0).exitCode()).containsExactly(0, 1, 7, 52);
        assertThat(step(run, "throws").lastLines()).anyMatch(line -> line.contains("RuntimeException: after the pool"));
        assertThat(Run.attempts(run, "heap")).containsExactly("OutOfMemory", "Succeeded");
    }

    @Test
    void argumentsAndSettingsArriveByteForByte() throws IOException {
        String java = Jobs.java(
                "3.5.10",
                "name: args\nsteps: {job: {spark: {main: job.jar, class: Job, conf: {spark.note: ' a \"b\" $$ $(HOME) é=\\'}, args: "
                        + Jobs.awkwardArguments() + "}}}",
                """
                StringBuilder out = new StringBuilder("conf=" + System.getProperty("spark.note") + "\\nargs=");
                for (String arg : args) { for (byte b : arg.getBytes("UTF-8")) out.append(String.format("%02x", b)); out.append('.'); }
                java.nio.file.Files.writeString(java.nio.file.Path.of(System.getenv("STOKER_OUTPUT")), out);
                """);
        assertThat(step(run(java).ends(Phase.Succeeded), "job").outputs())
                .containsOnly(entry("args", Jobs.awkwardBytes()), entry("conf", " a \"b\" $$ $(HOME) é=\\"));
        String python = Jobs.python(
                "4.3.0",
                "name: args\nsteps: {job: {spark: {main: job.py, args: " + Jobs.awkwardArguments() + "}}}",
                """
                import os, sys
                open(os.environ["STOKER_OUTPUT"], "w").write("args=" + "".join(os.fsencode(a).hex() + "." for a in sys.argv[1:]))
                """);
        for (String on : List.of("kubernetes", "local")) {
            assertThat(step(
                                    stack.stokerWithSpark("run", python, "--json", "--on", on, "-n", space.name)
                                            .ok()
                                            .status(),
                                    "job")
                            .outputs())
                    .containsEntry("args", Jobs.awkwardBytes());
        }
    }

    @Test
    void theLoansJarRunsOnSpark35WithItsExecutors() throws IOException {
        String file = Jobs.python("3.5.10", """
                name: older
                workspace: 10Mi
                steps:
                  make: {image: 'busybox:1.36', script: 'mkdir "$STOKER_WORKSPACE/in"; printf "id,country,amount\\n1,FR,5\\n2,FR,6\\n3,DE,1\\n" > "$STOKER_WORKSPACE/in/a.csv"'}
                  sum: {needs: make, spark: {main: my loans.jar, class: dev.stoker.examples.ByCountry, args: ["${{ run.workspace }}/in", sum]}}
                """, "");
        Files.copy(
                Processes.ROOT.resolve("definitions/examples/loans/target/loans.jar"),
                Path.of(file).resolveSibling("my loans.jar"));
        assertThat(step(run(file).ends(Phase.Succeeded), "sum").outputs()).containsEntry("totals", "DE:1 FR:11");
        assertThat(space.objects()).isEmpty();
    }

    @Test
    void executorsThatRunOutOfMemoryGetMore() {
        Run run = run(Jobs.python(
                "3.5.10",
                "name: hungry\nsteps: {job: {retry: {memory: {factor: 3, max: 2g}}, spark: {main: job.py, conf: {spark.task.maxFailures: 1}}}}",
                """
                from pyspark import SparkContext
                print(SparkContext().range(1, numSlices=1).map(lambda n: len(b"x" * (1000 << 20))).sum())
                """));
        RunStatus ended = run.ends(Phase.Succeeded);
        assertThat(Run.attempts(ended, "job")).containsExactly("OutOfMemory", "Succeeded");
        assertThat(step(ended, "job").attempts().get(0).message())
                .startsWith("an executor was killed at its 896Mi limit");
    }

    @Test
    void aDriverKilledForMemoryGetsMoreAndIsKeptWithoutItsExecutors() {
        Run run = run(Jobs.python("4.3.0", """
                name: kept
                keepFailedPods: 1h
                steps:
                  grows: {retry: {memory: {factor: 3}}, spark: {main: job.py}}
                  dies: {spark: {main: job.py, args: [executors]}}
                """, """
                import sys
                if "executors" in sys.argv:
                    from pyspark import SparkContext
                    SparkContext().range(1, numSlices=1).count()
                print(len(b"x" * (1200 << 20)))
                """));
        RunStatus ended = run.ends(Phase.Failed);
        assertThat(Run.attempts(ended, "grows")).containsExactly("OutOfMemory", "Succeeded");
        assertThat(step(ended, "dies").message())
                .isEqualTo("the driver was killed at its 896Mi limit; set retry.memory or raise spark.driver.memory");
        assertThat(space.objects())
                .containsExactly("Pod/" + step(ended, "dies").attempts().get(0).pod());
    }

    @Test
    void executorsThatCrashOrCannotStartFailTheStep() {
        Run run = run(Jobs.python("3.5.10", """
                name: no-executors
                steps:
                  crash: {spark: {main: job.py, conf: {spark.executor.extraJavaOptions: -XX:+UseSerialGC -XX:+UseG1GC}}}
                  huge: {needs: crash, if: always(), spark: {main: job.py, executors: {cpu: 5000, gpu: 1, timeout: 8s}}}
                """, SUM));
        assertThat(run.waitsFor("huge", "Insufficient cpu").message()).contains("Insufficient nvidia.com/gpu");
        RunStatus ended = run.ends(Phase.Failed);
        assertThat(ended.steps()).map(StepStatus::cause).containsExactly(Cause.NoExecutors, Cause.NoExecutors);
        assertThat(step(ended, "crash").lastLines()).anyMatch(line -> line.contains("Multiple garbage collectors"));
        assertThat(space.objects()).isEmpty();
    }

    @Test
    void executorsThatAQuotaRefusesFailTheStep() {
        space.quota("{pods: 1, limits.cpu: 4}");
        RunStatus run = run(Jobs.python("4.3.0", """
                name: refused
                steps:
                  no-limit: {spark: {main: job.py, driver: {cpuLimit: 1}}}
                  full: {needs: no-limit, if: always(), spark: {main: job.py, driver: {cpuLimit: 1}, executors: {cpuLimit: 1, timeout: 3s}}}
                """, SUM)).ends(Phase.Failed);
        assertThat(run.steps()).map(StepStatus::cause).containsOnly(Cause.NoExecutors);
        assertThat(step(run, "no-limit").message()).contains("must specify limits.cpu");
        assertThat(step(run, "full").message()).contains("exceeded quota");
    }

    @Test
    void aTerminatedRunsVirtualServiceGoesWithAllElse() throws IOException {
        // Istio is not installed; a definition of the same name is all that the API server needs.
        if (Space.CLIENT.getApiGroup("networking.istio.io") == null) {
            Space.CLIENT.resource("""
                    apiVersion: apiextensions.k8s.io/v1
                    kind: CustomResourceDefinition
                    metadata: {name: virtualservices.networking.istio.io}
                    spec:
                      group: networking.istio.io
                      scope: Namespaced
                      names: {kind: VirtualService, plural: virtualservices}
                      versions: [{name: v1beta1, served: true, storage: true, schema: {openAPIV3Schema: {type: object, x-kubernetes-preserve-unknown-fields: true}}}]
                    """).create();
        }
        Supplier<Result> routes = () ->
                stack.exec("kubectl", "get", "virtualservices", "-n", space.name, "-o", "jsonpath={.items[*].spec}");
        Processes.eventually("the new kind", () -> routes.get().code() == 0);
        String file = Jobs.java(
                "4.3.0",
                "name: routed\nsteps: {job: {spark: {main: job.jar, class: Job, virtualService: {host: ui.example, gateways: mesh}}}}",
                "System.out.println(\"ready\"); Thread.sleep(600_000);");
        for (String ending : List.of("--wait", "--force")) {
            Run run = run(file);
            assertThat(run.podThatPrinted("job", 1, "ready"))
                    .isSubstringOf(routes.get().out());
            stack.stoker("cancel", run.id(), ending).ok();
            Processes.eventually(
                    "an empty namespace",
                    () -> space.objects().isEmpty() && routes.get().ok().out().isEmpty());
        }
    }

    @Test
    void executorsGrowAndShrinkWithTheWork() {
        Run run = run(Jobs.python("4.3.0", """
                name: elastic
                steps:
                  job: {spark: {main: job.py, executors: {min: 0, max: 2}, conf: {spark.dynamicAllocation.executorIdleTimeout: 3s}}}
                """, """
                import os, threading, time
                from pyspark import SparkContext
                spark = SparkContext()
                threading.Thread(target=lambda: spark.range(2, numSlices=2).foreach(lambda n: time.sleep(600)), daemon=True).start()
                print("busy", flush=True)
                while not os.path.exists("/tmp/go"):
                    time.sleep(0.2)
                spark.cancelAllJobs()
                time.sleep(600)
                """));
        String driver = run.podThatPrinted("job", 1, "busy");
        LongSupplier executors = () -> space.pods().stream()
                .filter(pod -> Labels.has(pod, Role.EXECUTOR) && Pods.isRunning(pod))
                .count();
        Processes.eventually("two executors", () -> executors.getAsLong() == 2);
        stack.exec("kubectl", "exec", "-n", space.name, driver, "--", "touch", "/tmp/go")
                .ok();
        Processes.eventually("no executors", () -> executors.getAsLong() == 0);
        assertThat(step(run.status(), "job").phase()).isEqualTo(Phase.Running);
        stack.stoker("cancel", run.id(), "--wait").ok();
        assertThat(space.objects()).isEmpty();
    }

    @Test
    void driversLeaveRoomForTheirExecutors() {
        space.quota("{pods: 2}");
        RunStatus run = run(Jobs.python(
                        "3.5.10", "name: crowd\nsteps: {job: {forEach: {range: 2}, spark: {main: job.py}}}", SUM))
                .ends(Phase.Succeeded);
        assertThat(run.steps())
                .hasSize(2)
                .allMatch(step -> step.attempts().size() == 1 && step.outputs().equals(Map.of("sum", "499500")));
    }
}
