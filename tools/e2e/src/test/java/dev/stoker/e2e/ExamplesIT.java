package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.definitions.run.Role;
import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Result;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.e2e.rig.StartsSpark;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.workflows.api.RunStatus;
import io.fabric8.kubernetes.api.model.Pod;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The published examples, as a user runs them. Only loans on the cluster is changed, to start its JVMs sooner. */
class ExamplesIT extends OnCluster {
    private static final String WORDS = "definitions/examples/words.yaml";
    private static final String WORD_COUNTS = "{\"coal\": 15000, \"piston\": 6000, \"steam\": 10000}";

    private Result withNoServer(String... args) {
        Map<String, String> env = new HashMap<>(stack.env);
        env.keySet().removeAll(List.of("TEMPORAL_ADDRESS", "SPARK_HOME"));
        env.put("KUBECONFIG", "/nonexistent");
        env.put("JAVA_TOOL_OPTIONS", Jobs.QUICK_START);
        return Processes.run(
                env, Stream.concat(Stream.of(Processes.STOKER), Stream.of(args)).toList());
    }

    @Test
    @StartsSpark
    void loansInARestrictedNamespace() throws IOException {
        try (Space restricted =
                new Space(Map.of("pod-security.kubernetes.io/enforce", "restricted")).withDriverRights()) {
            Map<String, Pod> pods = restricted.record();
            Result result = stack.exec(
                            Processes.STOKER,
                            "run",
                            Jobs.loans(),
                            "--namespace",
                            restricted.name,
                            "--id",
                            restricted.name,
                            "-p",
                            "logLevel=INFO")
                    .ok();
            assertThat(restricted.objects()).isEmpty();
            assertThat(result.out()).contains(Jobs.loanTotals());
            Run run = new Run(stack, restricted, restricted.name);
            for (String step : List.of("count", "sum")) {
                assertThat(List.of(run.log(step, 1, "executor-1"), run.log(step, 1, "executor-2")))
                        .allMatch(log -> log.contains("Finished task"));
            }
            assertThat(pods.values())
                    .filteredOn(pod -> Labels.has(pod, Role.EXECUTOR))
                    .hasSize(4)
                    .allSatisfy(pod -> {
                        assertThat(pod.getMetadata().getLabels())
                                .containsEntry("app.kubernetes.io/managed-by", "stoker")
                                .containsEntry("stoker.dev/run", run.id())
                                .containsEntry("stoker.dev/attempt", "1")
                                .containsKey("stoker.dev/step");
                        assertThat(pod.getMetadata().getOwnerReferences())
                                .singleElement()
                                .matches(owner -> Labels.has(pods.get(owner.getName()), Role.DRIVER));
                        assertThat(pod.getSpec()
                                        .getContainers()
                                        .get(0)
                                        .getResources()
                                        .getLimits()
                                        .get("memory"))
                                .hasToString("896Mi");
                    });
            run.replays("loans");
            try (Stack.Serving history = stack.serve("history", run.id(), "--port", "0")) {
                JsonNode applications = Processes.until(
                        "both applications",
                        () -> Optional.of(history.get("/api/v1/applications?status=completed"))
                                .filter(all -> all.size() == 2));
                assertThat(applications)
                        .map(application -> application.get("name").asText())
                        .containsExactlyInAnyOrder(run.id() + " count", run.id() + " sum");
            }
        }
    }

    @Test
    @StartsSpark
    void wordsOnThisMachine() {
        Result result = withNoServer("run", WORDS, "--json").ok();
        assertThat(step(result.status(), "count").outputs()).containsEntry("counts", WORD_COUNTS);
        assertThat(result.err()).contains("will not outlive this process");
    }

    @Test
    @StartsSpark
    void wordsOnTheCluster() {
        Map<String, Pod> pods = space.withDriverRights().record();
        RunStatus run = stack.exec(Processes.STOKER, "run", WORDS, "--namespace", space.name, "--json")
                .ok()
                .status();
        assertThat(space.objects()).isEmpty();
        assertThat(step(run, "count").outputs()).containsEntry("counts", WORD_COUNTS);
        assertThat(pods.values())
                .filteredOn(pod -> Labels.has(pod, Role.EXECUTOR))
                .hasSize(2);
    }

    @Test
    void containersGiveTheDocumentedJson() {
        JsonNode run = stack.exec(
                        Processes.STOKER,
                        "run",
                        "definitions/examples/containers.yaml",
                        "--namespace",
                        space.name,
                        "--json")
                .ok()
                .json();
        assertThat(space.objects()).isEmpty();
        assertThat(run.get("id").asText()).matches("containers-\\d{8}-[0-9a-f]{4}");
        assertThat(run.get("pipeline").asText()).isEqualTo("containers");
        assertThat(run.get("phase").asText()).isEqualTo("Succeeded");
        assertThat(run.get("steps"))
                .map(step -> step.get("name").asText())
                .containsExactly("list-names", "greet[0]", "greet[1]", "greet[2]", "report", "notify");
        assertThat(run.at("/steps/0/outputs/names").asText()).isEqualTo("[\"Lima\",\"Oslo\",\"Pune\"]");
        JsonNode attempt = run.at("/steps/0/attempts/0");
        assertThat(attempt.fieldNames())
                .toIterable()
                .containsExactly("number", "phase", "exitCode", "pod", "startedAt", "endedAt");
        assertThat(attempt.get("endedAt").asText()).matches("\\d{4}-\\d\\d-\\d\\dT\\d\\d:\\d\\d:\\d\\d\\.\\d{3}Z");
        assertThat(stack.stoker("logs", run.get("id").asText(), "report").ok().out())
                .isEqualTo("report | lengths: [\"11\",\"11\",\"11\"]\n");
        new Run(stack, space, run.get("id").asText()).replays("containers");
    }

    @Test
    void containersOnTheClusterWithNoServer() {
        Result result = withNoServer(
                        "run",
                        "definitions/examples/containers.yaml",
                        "--on",
                        "kubernetes",
                        "--kubeconfig",
                        System.getenv("KUBECONFIG"),
                        "--namespace",
                        space.name)
                .ok();
        assertThat(result.out()).contains("greet[1] | hello, Oslo", "kubernetes/" + space.name);
        assertThat(space.objects()).isEmpty();
    }
}
