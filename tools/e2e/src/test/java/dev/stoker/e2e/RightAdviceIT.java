package dev.stoker.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Phase;
import dev.stoker.e2e.rig.OnCluster;
import dev.stoker.e2e.rig.Run;
import dev.stoker.workflows.api.RunStatus;
import org.junit.jupiter.api.Test;

/** Failures that look like a lack of room or of retries, and are not. */
class RightAdviceIT extends OnCluster {
    @Test
    void aMissingStorageClassIsNamed() {
        Run run = start("""
                name: unbound
                workspace: {size: 10Mi, storageClass: absent-class}
                steps: {a: {script: 'true', pendingTimeout: 10s}}
                """);
        assertThat(step(run.ends(Phase.Failed), "a").message())
                .startsWith("its pod waits for a volume")
                .contains("the storage class 'absent-class'")
                .doesNotContain("room", "ask for less");
    }

    @Test
    void aLimitRangeIsNamedWhenItsDefaultKills() {
        space.apply("""
                {apiVersion: v1, kind: LimitRange, metadata: {name: small},
                 spec: {limits: [{type: Container, default: {memory: 32Mi}}]}}
                """);
        RunStatus ended = start("""
                name: defaulted
                steps: {a: {script: 'sleep 1; exec tail /dev/zero', retry: {memory: {max: 1Gi}}}}
                """).ends(Phase.Failed);
        assertThat(step(ended, "a").message())
                .endsWith("set resources.memory, without which retry.memory has nothing to raise")
                .doesNotContain("retry.memory.max");
    }
}
