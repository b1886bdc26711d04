package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Space;
import dev.stoker.workflows.api.RunStatus;
import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.NodeBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.Objects;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Pods that something else stops. */
class DisruptionsIT extends OnCluster {
    private static final String POLITE = """
            name: polite
            steps:
              a:
                script: |
                  trap 'exit 0' TERM
                  [ "$STOKER_ATTEMPT" = 1 ] || exit 0
                  echo ready
                  sleep 600 & wait
              b: {needs: a, script: "true"}
            """;

    @ParameterizedTest
    @CsvSource({"evict,Evicted", "force,PodDeleted"})
    void exitZeroWhileBeingStoppedIsNoSuccess(String how, String cause) {
        Run run = start(POLITE);
        String pod = run.podThatPrinted("a", 1, "ready");
        if (how.equals("evict")) {
            space.evict(pod);
        } else {
            space.delete(pod, 0);
        }
        RunStatus ended = run.ends(Phase.Succeeded);
        assertThat(Run.attempts(ended, "a")).containsExactly(cause, "Succeeded");
        assertThat(step(ended, "b").startedAt())
                .isAfterOrEqualTo(step(ended, "a").attempts().get(1).endedAt());
        assertThat(space.objects()).isEmpty();
        run.replays("pod-" + how);
    }

    @Test
    void anEvictionForStorageIsSeenTwentyTimesOfTwenty() {
        RunStatus run = start("""
                name: storage
                steps:
                  fill:
                    forEach: {range: 20}
                    retry: {disruptions: 0}
                    resources: {ephemeralStorage: 1Mi}
                    pod: {spec: {terminationGracePeriodSeconds: 10}}
                    script: |
                      trap 'exit 0' TERM
                      dd if=/dev/zero of=/tmp/big bs=1M count=4
                      sleep 600 & wait
                """).ends(Phase.Failed);
        assertThat(run.steps())
                .hasSize(20)
                .allSatisfy(step -> assertThat(step.cause()).isEqualTo(Cause.Evicted));
        // A busy kubelet can remove every container before it has read an exit code, so this is only reported.
        long likeSuccesses = run.steps().stream()
                .filter(step -> Objects.equals(step.attempts().get(0).exitCode(), 0))
                .count();
        System.out.println("evictions that looked like a success: " + likeSuccesses);
    }

    @Test
    void preemptionIsRetriedAndAFailureIsNot() {
        // Two pods that cannot share a node compete, with no need to fill it.
        Run run = start("""
                name: preempted
                steps:
                  victim:
                    script: '[ "$STOKER_ATTEMPT" != 1 ] || { echo ready; sleep 600; }'
                    labels: {rival: victim}
                  faulty: {script: exit 1}
                """);
        String victim = run.podThatPrinted("victim", 1, "ready");
        Space.CLIENT
                .resource(
                        "---\n{apiVersion: scheduling.k8s.io/v1, kind: PriorityClass, metadata: {name: stoker-e2e}, value: 1000}")
                .serverSideApply();
        String node = space.pod(victim).orElseThrow().getSpec().getNodeName();
        Processes.eventually("the priority class", () -> {
            space.apply(
                    "{apiVersion: v1, kind: Pod, metadata: {name: urgent}, spec: {priorityClassName: stoker-e2e, restartPolicy: Never, nodeSelector: {kubernetes.io/hostname: "
                            + node
                            + "}, affinity: {podAntiAffinity: {requiredDuringSchedulingIgnoredDuringExecution: [{topologyKey: kubernetes.io/hostname, labelSelector: {matchLabels: {rival: victim}}}]}},"
                            + " containers: [{name: c, image: 'busybox:1.36', command: ['true']}]}}");
            return true;
        });
        RunStatus ended = run.ends(Phase.Failed);
        assertThat(Run.attempts(ended, "victim")).containsExactly("Preempted", "Succeeded");
        assertThat(Run.attempts(ended, "faulty")).containsExactly("ExitCode");
    }

    @Test
    void aPodOnADeadNodeIsGivenUp() {
        Node node = Space.CLIENT
                .resource(new NodeBuilder()
                        .withNewMetadata()
                        .withName(space.name)
                        .endMetadata()
                        .withNewSpec()
                        .withUnschedulable(true)
                        .endSpec()
                        .build())
                .create();
        try {
            Run run =
                    start("name: lost\nsteps: {a: {script: sleep 600, retry: {disruptions: 1}, pod: {spec: {nodeName: "
                            + space.name + "}}}}");
            Pod pod = Processes.until("a pod", () -> space.pods().stream().findFirst());
            Space.CLIENT
                    .resource(pod)
                    .editStatus(running -> running.edit()
                            .editStatus()
                            .withPhase("Running")
                            .addNewContainerStatus()
                            .withName("main")
                            .withImage("busybox:1.36")
                            .withNewState()
                            .withNewRunning(pod.getMetadata().getCreationTimestamp())
                            .endState()
                            .endContainerStatus()
                            .endStatus()
                            .build());
            space.delete(pod.getMetadata().getName(), 1);
            String second = run.step("a", step -> step.attempts().size() == 2)
                    .attempts()
                    .get(1)
                    .pod();
            assertThat(space.pod(pod.getMetadata().getName())).isEmpty();
            Processes.until("the second pod", () -> space.pod(second));
            Space.CLIENT.resource(node).delete();
            assertThat(Run.attempts(run.ends(Phase.Failed), "a")).containsExactly("NodeLost", "NodeLost");
            assertThat(space.objects()).isEmpty();
        } finally {
            Space.CLIENT.resource(node).delete();
        }
    }

    @Test
    void aPodThatItsNodeRefusesEndsWithNoExitCode() {
        String node = space.anyNode();
        RunStatus run = start(
                        "name: refused\nsteps: {a: {script: 'true', resources: {cpu: 5000}, retry: {disruptions: 0}, pod: {spec: {nodeName: "
                                + node + "}}}}")
                .ends(Phase.Failed);
        assertThat(step(run, "a").message()).contains("OutOfcpu");
        assertThat(step(run, "a").attempts()).singleElement().matches(attempt -> attempt.exitCode() == null);
    }

    @Test
    void memoryGrowsAfterRealKills() {
        Run run = start("""
                name: hungry
                # The pause gives the runtime time to learn why the process was killed.
                x-script: &script dd if=/dev/zero of=/dev/null bs=200M count=1 || { sleep 2; exit 137; }
                steps:
                  grows:
                    resources: {memory: 64Mi}
                    retry: {memory: {factor: 2, max: 1Gi}}
                    script: *script
                  fixed:
                    resources: {memory: 64Mi}
                    script: *script
                """);
        RunStatus ended = run.ends(Phase.Failed);
        assertThat(Run.attempts(ended, "grows")).containsExactly("OutOfMemory", "OutOfMemory", "Succeeded");
        assertThat(step(ended, "fixed").message())
                .isEqualTo("killed at its 64Mi limit; set retry.memory or raise resources.memory");
        run.replays("out-of-memory");
    }

    @Test
    void aRetryWaitsForTheLastAttemptToStop() {
        Run run = start("""
                name: slow-to-stop
                workspace: 10Mi
                steps:
                  a:
                    timeout: 3s
                    retry: {attempts: 2, delay: 0s}
                    script: |
                      cd "$STOKER_WORKSPACE"
                      [ "$STOKER_ATTEMPT" = 1 ] || exec test -e stopped
                      trap 'sleep 6; touch stopped; exit 0' TERM
                      sleep 600 & wait
                """);
        assertThat(Run.attempts(run.ends(Phase.Succeeded), "a")).containsExactly("Timeout", "Succeeded");
        run.replays("timeout");
    }
}
