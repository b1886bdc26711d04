package dev.stoker.e2e.nodes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.run.Role;
import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.Nodes;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.workflows.api.RunStatus;
import io.fabric8.kubernetes.api.model.Pod;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * The loans example with its profile {@code spread}, held in the middle of its two jobs. The victim node then has the driver
 * of {@code count} and an executor of {@code sum}, which holds shuffle files that the other executor needs.
 */
record HeldLoans(Run run, Pod survivor) {
    private static final String HOLD = """
            import java.io.File;
            import org.apache.spark.TaskContext;
            import org.apache.spark.api.plugin.*;

            public class Hold implements SparkPlugin, ExecutorPlugin {
                public DriverPlugin driverPlugin() { return null; }
                public ExecutorPlugin executorPlugin() { return this; }
                public void onTaskStart() {
                    if (TaskContext.get().stageId() == 0) return;
                    System.out.println("holding a task");
                    while (!new File(System.getenv("STOKER_WORKSPACE"), "go").exists()) {
                        java.util.concurrent.locks.LockSupport.parkNanos(200_000_000);
                    }
                }
            }
            """;

    /** {@code toleration} is the seconds for which Kubernetes leaves the pods on a node that does not answer. */
    static HeldLoans start(Stack stack, Space space, int toleration) throws IOException {
        Path file = Path.of(Jobs.loans());
        Jobs.sparkJar(file.resolveSibling("hold.jar"), "Hold", HOLD);
        String onVictim = "{tolerations: [{key: " + Nodes.TAINT + ", operator: Exists}]}";
        String yaml = Files.readString(file);
        yaml = insert(yaml, "\ndefaults:\n", "  tolerations: [" + Nodes.unreachableFor(toleration) + "]\n");
        yaml = insert(yaml, "    logLevel: ${{ params.logLevel }}\n", "    jars: [hold.jar]\n");
        yaml = insert(
                yaml, "    conf:\n", "      spark.plugins: Hold\n      spark.sql.files.maxPartitionBytes: 512k\n");
        yaml = insert(yaml, "  count:\n", "    pod: " + Nodes.preferVictim() + "\n");
        yaml = insert(yaml, "loans.csv\", count]\n", "      driver: " + onVictim + "\n");
        yaml = insert(yaml, "loans.csv\", sum]\n", "      executors: " + onVictim + "\n");
        Run run = stack.startFile(space.withDriverRights(), Processes.write(file, yaml), "--profile", "spread");

        for (String step : List.of("count", "sum")) {
            for (String executor : List.of("executor-1", "executor-2")) {
                run.step(step, any -> run.log(step, 1, executor).contains("holding a task"));
            }
            assertThat(pods(space, step))
                    .map(pod -> pod.getSpec().getNodeName())
                    .containsExactlyInAnyOrderElementsOf(Nodes.ALL);
        }
        assertThat(pods(space, "count")).anyMatch(pod -> isOnVictim(pod) && Labels.has(pod, Role.DRIVER));
        assertThat(pods(space, "sum")).anyMatch(pod -> isOnVictim(pod) && Labels.has(pod, Role.EXECUTOR));
        Pod survivor = pods(space, "sum").stream()
                .filter(pod -> Labels.has(pod, Role.DRIVER))
                .findFirst()
                .orElseThrow();
        return new HeldLoans(run, survivor);
    }

    /** Lets the jobs go on. */
    void release() {
        String pod = survivor.getMetadata().getName();
        run.stack()
                .exec("kubectl", "exec", "-n", run.space().name, pod, "--", "sh", "-c", "touch $STOKER_WORKSPACE/go")
                .ok();
    }

    RunStatus endsWithTheRightTotals() {
        RunStatus status = run.ends(Phase.Succeeded);
        assertThat(run.stack().stoker("logs", run.id(), "check").ok().out()).contains(Jobs.loanTotals());
        return status;
    }

    private static String insert(String yaml, String after, String text) {
        assertThat(yaml).containsOnlyOnce(after);
        return yaml.replace(after, after + text);
    }

    private static List<Pod> pods(Space space, String step) {
        return space.pods().stream()
                .filter(pod -> Labels.attemptOf(pod).step().equals(step))
                .toList();
    }

    private static boolean isOnVictim(Pod pod) {
        return Nodes.VICTIM.equals(pod.getSpec().getNodeName());
    }
}
