package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Run;
import dev.stoker.e2e.rig.Space;
import dev.stoker.workflows.api.RunStatus;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Pods that cannot start, or cannot end. */
class WaitsIT extends OnCluster {
    @Test
    void whatIsMissingIsNamedWhileItWaitsAndWhenItFails() {
        Run run = start("""
                name: missing
                steps:
                  image: {image: 'localhost/absent:1', script: 'true', retry: 3}
                  recovers: {image: 'localhost/absent:1', script: 'true'}
                  invalid: {image: 'Not:A:Name', script: 'true'}
                  secret: {script: 'true', env: {A: {secret: absent-secret, key: k}}}
                  map: {script: 'true', volumes: [{configMap: absent-map, mountPath: /m}]}
                  claim: {script: 'true', volumes: [{claim: absent-claim, mountPath: /m}]}
                  account: {script: 'true', serviceAccount: absent-account}
                  program: {command: [absent-program]}
                  typo: {script: 'true', pod: {spec: {hostnme: x}}}
                """);
        assertThat(run.waitsFor("secret", "absent-secret").phase()).isEqualTo(Phase.Pending);
        String pod = run.waitsFor("recovers", "cannot pull the image localhost/absent:1")
                .attempts()
                .get(0)
                .pod();
        Space.CLIENT
                .pods()
                .inNamespace(space.name)
                .withName(pod)
                .patch(
                        io.fabric8.kubernetes.client.dsl.base.PatchContext.of(
                                io.fabric8.kubernetes.client.dsl.base.PatchType.STRATEGIC_MERGE),
                        "{\"spec\": {\"containers\": [{\"name\": \"main\", \"image\": \"busybox:1.36\"}]}}");
        RunStatus ended = run.ends(Phase.Failed);
        assertThat(Run.attempts(ended, "image")).containsExactly("ImagePull");
        assertThat(Run.attempts(ended, "invalid")).containsExactly("ImagePull");
        assertThat(Run.attempts(ended, "recovers")).containsExactly("Succeeded");
        for (String name : List.of("secret", "map", "claim", "account", "program")) {
            assertThat(Run.attempts(ended, name)).containsExactly("Misconfigured");
            assertThat(step(ended, name).message()).contains("absent-" + name);
        }
        assertThat(step(ended, "typo").message()).contains("hostnme");
        assertThat(space.objects()).isEmpty();
        run.replays("waits");
    }

    @Test
    void queueTimeIsNotRunTime() {
        space.quota("{pods: 1, requests.memory: 1Gi}");
        Run run = stack.start(space, """
                name: queue
                defaults: {image: 'busybox:1.36', resources: {memory: 32Mi}}
                steps:
                  fits: {forEach: {range: 5}, script: sleep 3, timeout: 20s}
                  never: {script: 'true', resources: {memory: 2Gi}}
                """);
        Processes.eventually(
                "a wait for quota",
                () -> run.status().steps().stream()
                        .anyMatch(step -> step.phase() == Phase.Pending
                                && String.valueOf(step.message()).contains("waiting for quota")));
        RunStatus ended = run.ends(Phase.Failed);
        assertThat(ended.steps())
                .filteredOn(step -> step.name().startsWith("fits"))
                .hasSize(5)
                .allMatch(step ->
                        step.phase() == Phase.Succeeded && step.attempts().size() == 1);
        assertThat(step(ended, "never").cause()).isEqualTo(Cause.Misconfigured);
    }

    @Test
    void aSidecarNeitherDecidesNorDelaysTheEnd() {
        Run run = start("""
                name: sidecar
                steps:
                  a:
                    forEach: [0, 3]
                    env: {CODE: "${{ item }}"}
                    script: echo mine; exit "$CODE"
                    pod: {spec: {containers: [{name: a-proxy, image: 'busybox:1.36', command: [sh, -c, 'trap "" TERM; echo theirs; sleep 600']}]}}
                """);
        RunStatus ended = run.ends(Phase.Failed);
        assertThat(ended.steps()).map(step -> step.attempts().get(0).exitCode()).containsExactly(0, 3);
        assertThat(step(ended, "a[1]").lastLines()).containsExactly("mine");
        assertThat(space.objects()).isEmpty();
    }
}
