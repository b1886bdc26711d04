package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.Processes;
import dev.stoker.e2e.rig.Space;
import dev.stoker.e2e.rig.Stack;
import dev.stoker.workflows.api.RunStatus;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** A worker's policy on finished pods, and what the doctor finds. */
class GuardRailsIT {
    @AutoClose
    final Stack stack = new Stack();

    @AutoClose
    final Space space = new Space();

    @Test
    void eachRuleRefusesByItsNameBeforeAnythingIsMade() {
        stack.env.put(
                "STOKER_POLICY",
                Processes.write(
                        stack.folder.resolve("policy.yaml"),
                        "{serviceAccounts: [default, stoker-driver], registries: [docker.io], maxCpu: 2, maxMemory: 4Gi, maxStorage: 1Gi, maxGpus: 0, maxExecutors: 3}"));
        stack.worker(space.withDriverRights().name);
        Map<String, Pod> made = space.record();
        RunStatus run = stack.start(space, """
            name: greedy
            x-step: &step {image: 'busybox:1.36', script: 'true', resources: {memory: 64Mi}, retry: 3}
            x-job: &job {main: /job.py}
            steps:
              serviceAccounts: {<<: *step, pod: {spec: {serviceAccountName: admin}}}
              registries: {<<: *step, pod: {spec: {initContainers: [{name: first, image: other.test/busybox}]}}}
              privileged: {<<: *step, pod: {spec: {containers: [{name: main, securityContext: {privileged: true}}]}}}
              hostNamespaces: {<<: *step, pod: {spec: {hostPID: true}}}
              maxStorage: {<<: *step, resources: {memory: 64Mi, ephemeralStorage: 2Gi}}
              hostPaths: {spark: {<<: *job, conf: {spark.kubernetes.executor.volumes.hostPath.root.options.path: /}}}
              maxCpu: {spark: {<<: *job, conf: {spark.executor.cores: 3}}}
              maxMemory: {pod: {spec: {containers: [{name: main, resources: {requests: {memory: 1Gi}, limits: {memory: 1Gi}}}]}}, spark: {<<: *job, conf: {spark.executor.pyspark.memory: 4g}}}
              maxGpus: {spark: {<<: *job, executors: {gpu: 1}}}
              maxExecutors: {spark: {<<: *job, conf: {spark.executor.instances: 4}}}
            """).ends(Phase.Failed);

        assertThat(run.steps()).hasSize(10).allSatisfy(step -> {
            assertThat(step.message()).contains("by the rule '" + step.name() + "'");
            assertThat(step.attempts()).hasSize(1);
        });
        assertThat(made).isEmpty();
        assertThat(space.objects()).isEmpty();
    }

    @Test
    void theDoctorGivesAFixForEachFault() {
        space.quota("{pods: 0}");
        stack.env.put("STOKER_STORE", "/dev/null/store");
        assertThat(stack.stoker("doctor", "-n", space.name).exits(3).out())
                .containsSubsequence(
                        "ok       temporal",
                        "failed   workers",
                        "fix: start one",
                        "warning  namespace",
                        "fix: kubectl label",
                        "ok       worker rights",
                        "warning  driver rights",
                        "fix: stoker setup",
                        "warning  quota",
                        "pods 0 of 0",
                        "ok       metrics",
                        "failed   store",
                        "fix: set STOKER_STORE");

        space.apply(
                "{apiVersion: v1, kind: Secret, metadata: {name: stoker-store}, stringData: {token: t, namespace: nowhere, service: s, serviceAccount: worker}}");
        stack.killTemporal();
        assertThat(stack.stoker("doctor", "-n", space.name, "--json").exits(3).out())
                .contains("cannot use Temporal", "nowhere/worker may not create configmaps");
    }
}
