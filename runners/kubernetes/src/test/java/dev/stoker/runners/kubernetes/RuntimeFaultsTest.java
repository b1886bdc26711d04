package dev.stoker.runners.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.definitions.run.Cause;
import dev.stoker.fixtures.Specs;
import dev.stoker.runners.kubernetes.diagnosis.Diagnosis;
import dev.stoker.runners.kubernetes.diagnosis.Finding;
import dev.stoker.runners.kubernetes.diagnosis.PodSnapshot;
import dev.stoker.runners.kubernetes.testing.PodStatuses;
import dev.stoker.runners.kubernetes.testing.TestPods;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodStatus;
import io.fabric8.kubernetes.api.model.PodStatusBuilder;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The messages are in the words of containerd 2.4 and the kubelet 1.37. */
class RuntimeFaultsTest {
    private static Finding judge(PodStatus status) {
        Pod pod = TestPods.step(TestPods.attempt("a"));
        pod.setStatus(status);
        return Diagnosis.of(new PodSnapshot(Specs.of("{script: x}"), pod, false, about -> List.of(), List.of()));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            CreateContainerError       | context deadline exceeded                                            | Unschedulable | PT1H
            CreateContainerError       | failed to reserve container name "main_p_0": name "m" is reserved    | Unschedulable | PT1H
            CreateContainerError       | sandbox container "3f2a" is not running                              | Unschedulable | PT1H
            CreateContainerConfigError | failed to sync secrets cache: timed out waiting for the condition    | Unschedulable | PT1H
            CreateContainerError       | failed to generate container "3f2a" spec: no command specified       | Misconfigured | PT30S
            CreateContainerConfigError | container has runAsNonRoot and image will run as root                | Misconfigured | PT30S
            """)
    void aBusyNodeIsWaitedFor(String reason, String message, Cause cause, Duration limit) {
        Finding.Waiting waiting = (Finding.Waiting) judge(PodStatuses.waiting(reason, message));

        assertThat(waiting.cause()).isEqualTo(cause);
        assertThat(waiting.timeout()).isEqualTo(limit);
        assertThat(waiting.reason()).endsWith(message);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            failed to create containerd task: failed to create shim task: context deadline exceeded | NodeLost
            failed to start containerd task "3f2a": context canceled                                | NodeLost
            failed to create containerd task: ttrpc: closed                                         | NodeLost
            exec: "absent": executable file not found in $PATH                                      | Misconfigured
            exec: "echo context canceled": executable file not found in $PATH                       | Misconfigured
            """)
    void aStartThatTheNodeFailedIsADisruption(String message, Cause cause) {
        PodStatus ofMain = PodStatuses.terminated(128, "StartError", message, Instant.EPOCH, Instant.EPOCH);
        PodStatus ofInit = new PodStatusBuilder()
                .withPhase("Failed")
                .withInitContainerStatuses(ofMain.getContainerStatuses())
                .build();

        assertThat(List.of(ofMain, ofInit))
                .map(status -> ((Finding.Failed) judge(status)).outcome().cause())
                .containsOnly(cause);
    }
}
