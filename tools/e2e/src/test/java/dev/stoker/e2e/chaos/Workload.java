package dev.stoker.e2e.chaos;

import com.google.common.collect.Maps;
import dev.stoker.definitions.Json;
import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.Nodes;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;

/** A seeded pipeline whose steps write their own records, one line each, to a claim that is not Stoker's. */
record Workload(String id, Map<String, List<String>> needs, String yaml) {
    static final String CLAIM = "records";

    private static final String SCRIPT = """
            say() { echo "$STOKER_RUN $STOKER_STEP $STOKER_ATTEMPT $1" >> /records/log; }
            made() { seq 100000; echo "$STOKER_RUN $1"; }
            trap 'say stopped; exit "$ON_TERM"' TERM
            say started
            if [ "$FAILS" = true ] && mkdir "/records/$STOKER_RUN-$STOKER_STEP" 2>/dev/null; then say failed; exit 3; fi
            for input in $INPUTS; do
              [ "$(cat "$STOKER_INPUTS/$input")" = "$(made "$input")" ] || exit 9
            done
            [ -z "$STOKER_ARTIFACTS" ] || made "$STOKER_STEP" > "$STOKER_ARTIFACTS/made"
            sleep 8 & wait
            say finished
            """;

    /** The source of job.jar, which a Spark step runs. It records as the script does, and fails on a wrong sum. */
    static final String SPARK_JOB = """
            import java.nio.file.*;
            import java.util.*;
            import org.apache.spark.api.java.*;

            public class Job {
                static void say(String what) throws Exception {
                    Map<String, String> env = System.getenv();
                    String line = String.join(" ", env.get("STOKER_RUN"), env.get("STOKER_STEP"), env.get("STOKER_ATTEMPT"), what);
                    Files.write(Path.of("/records/log"), List.of(line), StandardOpenOption.CREATE, StandardOpenOption.APPEND);
                }

                public static void main(String[] args) throws Exception {
                    say("started");
                    try (JavaSparkContext spark = new JavaSparkContext()) {
                        JavaRDD<Integer> shuffled = spark.parallelize(List.of(1, 2, 3, 4), 4).repartition(4);
                        int sum = shuffled.map(n -> { Thread.sleep(2000); return n; }).reduce(Integer::sum);
                        if (sum != 10) throw new AssertionError(sum);
                    }
                    say("finished");
                }
            }
            """;

    /** One run in eight begins with a Spark job, and another passes an artifact along each need. */
    static Workload random(int number, Random random) {
        boolean spark = number % 8 == 0;
        boolean artifacts = number % 8 == 4;
        Map<String, List<String>> needs = new LinkedHashMap<>();
        Map<String, Object> steps = new LinkedHashMap<>();
        int count = 3 + random.nextInt(2);
        for (int i = 0; i < count; i++) {
            List<String> own = needs.keySet().stream()
                    .filter(earlier -> random.nextBoolean() || artifacts)
                    .toList();
            needs.put("s" + i, own);
            // Half of the steps exit 0 when they are stopped, which must not pass for a success.
            Map<String, Object> env = Map.of(
                    "ON_TERM",
                    random.nextBoolean() ? 0 : 143,
                    "FAILS",
                    random.nextInt(6) == 0,
                    "INPUTS",
                    artifacts ? String.join(" ", own) : "");
            Map<String, Object> step =
                    new LinkedHashMap<>(Map.of("needs", own, "image", "busybox:1.36", "script", SCRIPT, "env", env));
            if (artifacts) {
                step.put("artifacts", List.of("made"));
                step.put("inputs", Maps.toMap(own, need -> need + "/made"));
            }
            steps.put("s" + i, step);
        }
        if (spark) {
            steps.put("s0", sparkStep());
        }
        Map<String, Object> pipeline = new LinkedHashMap<>(Map.of("name", "chaos", "steps", steps));
        pipeline.put(
                "defaults",
                Map.of(
                        "runAsUser",
                        185,
                        "pod",
                        Map.of("spec", Map.of("terminationGracePeriodSeconds", 5)),
                        "tolerations",
                        List.of(
                                Map.of("key", Nodes.TAINT, "operator", "Exists"),
                                Map.of(
                                        "key",
                                        "node.kubernetes.io/unreachable",
                                        "operator",
                                        "Exists",
                                        "effect",
                                        "NoExecute",
                                        "tolerationSeconds",
                                        5)),
                        "retry",
                        Map.of("attempts", 2, "delay", "1s", "disruptions", 100, "fatalExitCodes", List.of(9)),
                        "volumes",
                        List.of(Map.of("claim", CLAIM, "mountPath", "/records"))));
        if (random.nextInt(3) == 0) {
            pipeline.put("workspace", "1Mi");
        }
        return new Workload("chaos-" + number, needs, Json.write(pipeline));
    }

    /** It has one attempt, so a disruption that is taken for the job's own failure loses the run. */
    private static Map<String, Object> sparkStep() {
        Map<String, Object> small = Map.of("memory", "512m", "cpu", "100m");
        Map<String, Object> executors = new LinkedHashMap<>(small);
        executors.put("count", 1);
        return Map.of(
                "retry",
                Map.of("attempts", 1),
                "env",
                Map.of("JAVA_TOOL_OPTIONS", Jobs.QUICK_START),
                "spark",
                Map.of("version", "4.3.0", "main", "job.jar", "class", "Job", "driver", small, "executors", executors));
    }
}
