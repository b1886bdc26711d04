package dev.stoker.e2e.nodes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.run.Role;
import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.Nodes;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.StartsSpark;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.workflows.api.RunStatus;
import io.fabric8.kubernetes.api.model.Pod;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Which nodes a run's pods go to. A selector of one node stands for a node group. */
class PlacementIT extends OnCluster {
    static final String COUNT = """
            Object spark = Class.forName("org.apache.spark.api.java.JavaSparkContext").getConstructor().newInstance();
            Object rows = spark.getClass().getMethod("parallelize", java.util.List.class).invoke(spark, java.util.List.of(1, 2, 3));
            System.out.println("rows: " + rows.getClass().getMethod("count").invoke(rows));
            spark.getClass().getMethod("stop").invoke(spark);
            """;

    @BeforeAll
    static void needsThreeNodes() {
        Nodes.assumeThree();
    }

    @Test
    @StartsSpark
    void executorsGoToTheirOwnGroupOrStayWithTheirDriver() throws IOException {
        Map<String, Pod> pods = space.record();
        Run run = stack.startFile(space.withDriverRights(), Jobs.java("4.3.0", """
                name: placed
                workspace: 10Mi
                x-driver: &driver {nodeSelector: {kubernetes.io/hostname: node1}}
                x-other: &other {kubernetes.io/hostname: node2}
                steps:
                  groups:
                    spark: {main: job.jar, class: Job, driver: *driver, executors: {nodeSelector: *other}}
                  together:
                    needs: groups
                    spark: {main: job.jar, class: Job, driver: *driver, colocate: true, executors: {count: 2, workspace: false}}
                  tied:
                    needs: together
                    spark: {main: job.jar, class: Job, driver: *driver, executors: {nodeSelector: *other, workspace: true, timeout: 5s}}
                """, COUNT));

        RunStatus ended = run.ends(Phase.Failed);
        assertThat(List.of(run.log("groups", 1), run.log("together", 1))).allMatch(log -> log.contains("rows: 3"));
        assertThat(nodesOfExecutors(pods, "groups")).containsExactly("node2");
        assertThat(nodesOfExecutors(pods, "together")).containsExactly("node1", "node1");
        assertThat(step(ended, "tied").cause()).isEqualTo(Cause.NoExecutors);
        assertThat(step(ended, "tied").message()).contains("workspace");
    }

    @Test
    void aWorkspacesStepsFollowItsDisk() {
        Map<String, Pod> pods = space.record();
        start("""
                name: followed
                workspace: 10Mi
                steps:
                  write:
                    nodeSelector: {kubernetes.io/hostname: node2}
                    runAsUser: 1234
                    script: echo coal > "$STOKER_WORKSPACE/fuel"
                  read:
                    needs: write
                    forEach: {range: 4}
                    script: grep coal "$STOKER_WORKSPACE/fuel"
                """).ends(Phase.Succeeded);
        assertThat(pods.values())
                .hasSize(5)
                .allMatch(pod -> pod.getSpec().getNodeName().equals("node2"));
    }

    private static List<String> nodesOfExecutors(Map<String, Pod> pods, String step) {
        return pods.values().stream()
                .filter(pod -> Labels.has(pod, Role.EXECUTOR)
                        && Labels.attemptOf(pod).step().equals(step))
                .map(pod -> pod.getSpec().getNodeName())
                .toList();
    }
}
