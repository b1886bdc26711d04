package dev.stoker.definitions;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Names;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Outputs;
import dev.stoker.definitions.run.RetryCounts;
import dev.stoker.definitions.run.RetryDecision;
import dev.stoker.definitions.run.RetryRules;
import dev.stoker.definitions.run.Role;
import dev.stoker.definitions.run.SparkSizing;
import dev.stoker.definitions.value.Durations;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RunRulesTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            j.jar | DRIVER   | driver: {memory: 512m}                                                                          | 896Mi
            j.jar | DRIVER   | driver: {memory: 4g}                                                                            | 4505Mi
            j.py  | DRIVER   | driver: {memory: 4g}                                                                            | 5734Mi
            j.py  | EXECUTOR | executors: {memory: 2g}                                                                         | 2867Mi
            j.jar | EXECUTOR | executors: {memory: 4g}, conf: {spark.memory.offHeap.enabled: true, spark.memory.offHeap.size: 4g} | 8601Mi
            j.jar | DRIVER   | conf: {spark.memory.offHeap.enabled: true, spark.memory.offHeap.size: 4g}                       | 1408Mi
            j.py  | EXECUTOR | conf: {spark.executor.pyspark.memory: 512, spark.executor.memoryOverhead: 100}                  | 1636Mi
            j.jar | EXECUTOR | conf: {spark.executor.memory: 10g, spark.executor.memoryOverheadFactor: 0.2}                    | 12Gi
            """)
    void podsAreSizedBySparksSums(String main, Role role, String fields, String memory) {
        assertThat(SparkSizing.of(
                                Pipelines.task("{spark: {main: /" + main + ", " + fields + "}}")
                                        .spark(),
                                role,
                                Map.of())
                        .memory())
                .hasToString(memory);
    }

    @ParameterizedTest
    @CsvSource({"j.jar, DRIVER, 2432Mi", "j.jar, EXECUTOR, 5732Mi", "j.py, DRIVER, 2867Mi", "j.py, EXECUTOR, 7568Mi"})
    void podsAreSizedFromConfAlone(String main, Role role, String memory) {
        String conf = "conf: {spark.driver.memory: 2g, spark.executor.memory: 5g, spark.executor.pyspark.memory: 300m,"
                + " spark.memory.offHeap.enabled: true, spark.memory.offHeap.size: 100m}";
        podsAreSizedBySparksSums(main, role, conf, memory);
    }

    /** The description and delay of each retry that follows when every attempt has this outcome. */
    private static List<String> retries(String fields, Outcome outcome, double chance) {
        Task task = Pipelines.task("{script: x, " + fields + "}");
        List<String> retries = new ArrayList<>();
        for (Optional<RetryDecision> decision = RetryRules.nextAttempt(task, RetryCounts.NONE, outcome, chance);
                decision.isPresent();
                decision = RetryRules.nextAttempt(task, decision.get().counts(), outcome, chance)) {
            retries.add(Durations.format(decision.get().delay())
                    + decision.get().counts().memory().values().stream()
                            .map(size -> " " + size)
                            .collect(joining()));
        }
        return retries;
    }

    @Test
    void eachClassDrawsOnItsOwnAllowance() {
        String retry =
                "resources: {memory: 64Mi}, retry: {attempts: 4, delay: 10s, maxDelay: 30s, disruptions: 2, fatalExitCodes: [9], memory: {factor: 2, max: 200Mi}}";
        assertThat(retries(retry, Outcome.failed(Cause.ExitCode, "").withExitCode(1), 0))
                .containsExactly("10s", "20s", "30s");
        assertThat(retries(retry, Outcome.failed(Cause.ExitCode, "").withExitCode(1), 1))
                .containsExactly("11s", "22s", "30s");
        assertThat(retries(retry, Outcome.failed(Cause.ExitCode, "").withExitCode(9), 0))
                .isEmpty();
        assertThat(retries(retry, Outcome.failed(Cause.Evicted, "").withExitCode(9), 0))
                .containsExactly("0s", "1s");
        assertThat(retries(retry, Outcome.failed(Cause.ImagePull, ""), 0)).isEmpty();
        assertThat(retries(retry, Outcome.failed(Cause.OutOfMemory, "").withOutOfMemoryRole(Role.STEP), 0))
                .containsExactly("0s 128Mi", "0s 200Mi", "10s 200Mi", "20s 200Mi", "30s 200Mi");
        assertThat(retries(
                        "retry: {memory: 1g}",
                        Outcome.failed(Cause.OutOfMemory, "").withOutOfMemoryRole(Role.STEP),
                        0))
                .isEmpty();
    }

    @Test
    void namesAreValidAndDistinct() {
        List<String> steps = List.of(
                "x".repeat(79) + "a",
                "x".repeat(79) + "b",
                "1_load-data-job",
                "SparkPi",
                "a_b",
                "a-b",
                "日本",
                "a[0]/b",
                "_");
        assertThat(steps)
                .map(step -> Names.attempt("9 " + "p".repeat(99), "key", step, 1_000_000) + "-exec-1000000")
                .doesNotHaveDuplicates()
                .allMatch(name -> name.matches("[a-z][a-z0-9-]{0,61}[a-z0-9]"));
        assertThat(steps)
                .map(Names::label)
                .doesNotHaveDuplicates()
                .contains("SparkPi", "a_b")
                .allMatch(label -> label.matches("[A-Za-z0-9]([\\w.-]{0,61}[A-Za-z0-9])?"));
        assertThat(Names.attempt("p", "one", "a", 1)).isNotEqualTo(Names.attempt("p", "two", "a", 1));
    }

    @Test
    void outputsAreLinesOrBlocks() {
        assertThat(Outputs.read("a=1=2\r\n\nb<<END\nx\n\ny\nEND\nempty=\na=3", 99, List.of("c"), () -> "c= 4")
                        .outputs())
                .containsOnly(entry("a", "3"), entry("b", "x\n\ny"), entry("empty", ""), entry("c", " 4"));
        assertThat(List.of("a=1\nstray", "a<<END\nx", "a=" + "é".repeat(49)))
                .map(text -> Outputs.read(text, 99, List.of(), () -> "").cause())
                .containsOnly(Cause.BadOutput);
    }
}
