package dev.stoker.e2e.nodes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.run.Role;
import dev.stoker.e2e.rig.Jobs;
import dev.stoker.e2e.rig.Nodes;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.e2e.rig.OwnTurn;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Space;
import dev.stoker.runners.kubernetes.diagnosis.Pods;
import dev.stoker.runners.kubernetes.pods.Labels;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.Pod;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** What happens to the node that other tests keep off. The times that these print are figures to report, and no limits. */
@OwnTurn
class NodeFaultsIT extends OnCluster {
    /** Kubernetes' own default is 300. */
    private static final int TOLERATION = Integer.getInteger("toleration", 5);

    private static final String SILENT = "its node " + Nodes.VICTIM + " has stopped answering";

    @BeforeAll
    static void needsThreeNodes() {
        Nodes.assumeThree();
    }

    @AfterEach
    void restoreTheNode() {
        Nodes.restore(Nodes.VICTIM);
    }

    @Test
    void loansOutlivesADeadNode() throws IOException {
        HeldLoans loans = HeldLoans.start(stack, space, TOLERATION);
        Instant fault = Instant.now();
        Nodes.stop(Nodes.VICTIM);
        loans.release();

        RunStatus run = loans.endsWithTheRightTotals();
        assertThat(Run.attempts(run, "count")).containsExactly("NodeLost", "Succeeded");
        assertThat(Run.attempts(run, "sum")).containsExactly("Succeeded");
        assertThat(space.objects()).isEmpty();
        report(
                "a dead node's driver was replaced",
                fault,
                step(run, "count").attempts().get(1).startedAt());
        report("the job that lost an executor ended", fault, step(run, "sum").endedAt());
    }

    @Test
    void loansOutlivesADrain() throws IOException {
        HeldLoans loans = HeldLoans.start(stack, space, TOLERATION);
        Instant fault = Instant.now();
        Nodes.drain(Nodes.VICTIM);
        loans.release();

        RunStatus run = loans.endsWithTheRightTotals();
        assertThat(Run.attempts(run, "count")).containsExactly("Evicted", "Succeeded");
        assertThat(Run.attempts(run, "sum")).containsExactly("Succeeded");
        assertThat(space.objects()).isEmpty();
        report(
                "a drained node's driver was replaced",
                fault,
                step(run, "count").attempts().get(1).startedAt());
    }

    /** The shared volume stands for whatever a node can still reach when it cannot reach the cluster. */
    @Test
    void loansAndContainersOutliveANodeThatIsCutOff() throws IOException {
        HeldLoans loans = HeldLoans.start(stack, space, 600);
        Run run = start("""
                name: cut-off
                workspace: {accessMode: ReadWriteMany, storageClass: shared}
                x-victim: &victim {key: %s, operator: Exists}
                steps:
                  given-up:
                    pod: %s
                    tolerations: [*victim, %s]
                    script: |
                      cd "$STOKER_WORKSPACE"
                      echo ready
                      while [ "$STOKER_ATTEMPT" = 1 ]; do date +%%s > now && mv now tick; sleep 1; done
                      touch replaced
                      began=$(date +%%s)
                      until [ "$(cat tick)" -gt "$began" ]; do sleep 1; done
                      echo "the first attempt still runs"
                  finishes: &patient
                    pod: %2$s
                    tolerations: [*victim]
                    env: {CODE: 0}
                    script: |
                      echo ready
                      until [ -e "$STOKER_WORKSPACE/replaced" ]; do sleep 1; done
                      seq 1000
                      echo "attempt=$STOKER_ATTEMPT" >> "$STOKER_OUTPUT"
                      [ "$STOKER_ATTEMPT" != 1 ] || exit "$CODE"
                  fails: {<<: *patient, env: {CODE: 1}}
                  after-return:
                    needs: finishes
                    script: |
                      cd "$STOKER_WORKSPACE"
                      until last=$(cat tick) && sleep 10 && [ "$last" = "$(cat tick)" ]; do :; done
                      echo "last=$last" >> "$STOKER_OUTPUT"
                """.formatted(Nodes.TAINT, Nodes.preferVictim(), Nodes.unreachableFor(TOLERATION)));
        List.of("given-up", "finishes", "fails").forEach(step -> run.podThatPrinted(step, 1, "ready"));

        Instant fault = Instant.now();
        Nodes.cutOff(Nodes.VICTIM);
        loans.release();
        loans.run().waitsFor("count", SILENT);
        report("status named the silent node", fault, Instant.now());
        run.podThatPrinted("given-up", 2, "the first attempt still runs");
        Instant back = Instant.now();
        Nodes.restore(Nodes.VICTIM);

        RunStatus containers = run.ends(Phase.Succeeded);
        assertThat(Run.attempts(containers, "given-up")).containsExactly("NodeLost", "Succeeded");
        assertThat(Run.attempts(containers, "fails")).containsExactly("NodeLost", "Succeeded");
        assertThat(step(containers, "finishes").outputs()).isEqualTo(Map.of("attempt", "1"));
        assertThat(stack.stoker("logs", run.id(), "finishes").ok().out().lines().skip(1))
                .containsExactlyElementsOf(IntStream.rangeClosed(1, 1000)
                        .mapToObj(line -> "finishes | " + line)
                        .toList());
        RunStatus spark = loans.endsWithTheRightTotals();
        assertThat(Run.attempts(spark, "count")).isSubsetOf("NodeLost", "Succeeded");
        assertThat(Run.attempts(spark, "sum")).isSubsetOf("NodeLost", "Succeeded");
        assertThat(space.objects()).isEmpty();

        long lastTick =
                Long.parseLong(step(containers, "after-return").outputs().get("last"));
        report(
                "a second attempt began beside the first",
                fault,
                step(containers, "given-up").attempts().get(1).startedAt());
        report("the node was reconnected", fault, back);
        report("the first attempt stopped", fault, Instant.ofEpochSecond(lastTick));
        System.out.println(
                "node faults: count " + Run.attempts(spark, "count") + ", sum " + Run.attempts(spark, "sum"));
    }

    @Test
    void aRebootIsNeverTheStepsFault() {
        Run run = start("""
                name: rebooted
                x-victim: &victim [{key: %s, operator: Exists}]
                x-node: &node {kubernetes.io/hostname: %s}
                steps:
                  running:
                    tolerations: *victim
                    nodeSelector: *node
                    script: '[ "$STOKER_ATTEMPT" != 1 ] || { echo ready; sleep 600; }'
                  preparing:
                    tolerations: *victim
                    nodeSelector: *node
                    script: "true"
                    pod:
                      spec:
                        initContainers:
                          - {name: prepare, image: 'busybox:1.36', command: [sh, -c, 'case $HOSTNAME in *-1) sleep 600; esac']}
                """.formatted(Nodes.TAINT, Nodes.VICTIM));
        run.podThatPrinted("running", 1, "ready");
        Processes.eventually(
                "the init container",
                () -> space.pods().stream()
                        .flatMap(pod -> Pods.status(pod).getInitContainerStatuses().stream())
                        .anyMatch(init -> init.getState().getRunning() != null));
        Nodes.stop(Nodes.VICTIM);
        Nodes.restore(Nodes.VICTIM);

        RunStatus ended = run.ends(Phase.Succeeded);
        assertThat(Run.attempts(ended, "running")).containsExactly("NodeLost", "Succeeded");
        assertThat(Run.attempts(ended, "preparing")).containsExactly("NodeLost", "Succeeded");
    }

    /** A kubelet pulls one image at a time, so this would hold up other tests on their nodes. */
    @Test
    void aSlowPullAfterAFailedOneSucceedsAndAMisspeltImageDoesNot() {
        RunStatus run =
                start("""
                name: pulls
                steps:
                  slow:
                    image: localhost/slow-120/%s/unpulled:1
                    tolerations: [{key: %s, operator: Exists}]
                    nodeSelector: {kubernetes.io/hostname: %s}
                    command: [cat, /pulled]
                  misspelt: {image: 'busybx:1.36', command: ["true"]}
                """.formatted(space.name, Nodes.TAINT, Nodes.VICTIM)).ends(Phase.Failed);

        assertThat(Run.attempts(run, "slow")).containsExactly("Succeeded");
        List<String> events = eventMessages();
        assertThat(events).anyMatch(message -> message.contains("503 Service Unavailable"));
        StepStatus slow = step(run, "slow");
        assertThat(Duration.between(slow.startedAt(), slow.endedAt()))
                .as("the time that the registry held the pull for")
                .isGreaterThan(Duration.ofMinutes(2));
        StepStatus misspelt = step(run, "misspelt");
        assertThat(misspelt.cause()).isEqualTo(Cause.ImagePull);
        assertThat(misspelt.message()).contains("busybx", "not found");
        report("a misspelt image failed", misspelt.startedAt(), misspelt.endedAt());
    }

    /** These take all of a node. The job waits for two executors, and then counts. */
    @Test
    void perNodeExecutorsFillANode() throws IOException {
        Map<String, Pod> pods = space.record();
        String file = Jobs.java("4.3.0", """
                name: filled
                steps:
                  job:
                    spark:
                      main: job.jar
                      class: Job
                      conf: {spark.scheduler.minRegisteredResourcesRatio: 0.6, spark.scheduler.maxRegisteredResourcesWaitingTime: 10m}
                      executors:
                        {count: 3, perNode: 2, cpu: null, memory: null, tolerations: [{key: %s, operator: Exists}], nodeSelector: {kubernetes.io/hostname: %s}}
                """.formatted(Nodes.TAINT, Nodes.VICTIM), PlacementIT.COUNT);
        stack.startFile(space.withDriverRights(), file).ends(Phase.Succeeded);
        assertThat(pods.values())
                .filteredOn(pod -> Labels.has(pod, Role.EXECUTOR))
                .filteredOn(pod -> Pods.startedAt(pod).isPresent())
                .hasSizeGreaterThanOrEqualTo(2);
        assertThat(eventMessages()).anyMatch(message -> message.contains("1 Insufficient memory"));
    }

    private List<String> eventMessages() {
        return Space.CLIENT.v1().events().inNamespace(space.name).list().getItems().stream()
                .map(Event::getMessage)
                .toList();
    }

    private static void report(String what, Instant from, Instant to) {
        System.out.printf(
                "node faults: %s after %d s%n", what, Duration.between(from, to).toSeconds());
    }
}
