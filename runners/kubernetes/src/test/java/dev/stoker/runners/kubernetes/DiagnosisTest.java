package dev.stoker.runners.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.definitions.value.Durations;
import dev.stoker.fixtures.Specs;
import dev.stoker.runners.kubernetes.diagnosis.Diagnosis;
import dev.stoker.runners.kubernetes.diagnosis.Finding;
import dev.stoker.runners.kubernetes.diagnosis.PodSnapshot;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.StatusBuilder;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DiagnosisTest {
    private static final KubernetesSerialization YAML = new KubernetesSerialization();
    private static final String DELETED = "deletionTimestamp: '2026-01-01T00:00:40Z', deletionGracePeriodSeconds: 30";

    /** In the status, EXIT(code reason second) stands for the step's container having ended so. */
    private static Pod pod(String metadata, String status) {
        String expanded = status.replaceAll(
                        "EXIT\\((\\d+) (\\w+) (\\d+)\\)",
                        "containerStatuses: [{name: proxy, state: {running: {}}}, {name: main, state: {terminated: {exitCode: $1, reason: $2, finishedAt: '2026-01-01T00:00:$3Z'}}}]")
                .replaceAll(
                        "TARGET\\((\\w+) (\\w+)\\)",
                        "conditions: [{type: DisruptionTarget, status: '$1', reason: $2, lastTransitionTime: '2026-01-01T00:00:10Z'}]")
                .replaceAll(
                        "WAIT\\((\\w+)\\)",
                        "containerStatuses: [{name: main, image: i, state: {waiting: {reason: $1}}}]")
                .replace(
                        "SILENT",
                        "conditions: [{type: ContainersReady, status: 'True'}, {type: Ready, status: 'False', lastTransitionTime: '2026-01-01T00:00:10Z'}]")
                .replace(
                        "GATED",
                        "conditions: [{type: ContainersReady, status: 'True'}, {type: Ready, status: 'False', reason: ReadinessGatesNotReady}]")
                .replaceAll(
                        "INIT\\((\\d+) (\\w+)\\)",
                        "initContainerStatuses: [{name: i, state: {terminated: {exitCode: $1, reason: $2}}}]")
                .replace("RUNNING", "containerStatuses: [{name: main, state: {running: {}}}]");
        return YAML.unmarshal(
                "metadata: {name: p, " + metadata
                        + "}\nspec: {containers: [{name: main, resources: {limits: {memory: 2Gi}}}]}\nstatus: {"
                        + expanded + "}",
                Pod.class);
    }

    private static String verdict(Finding finding) {
        if (finding instanceof Finding.Failed failed) {
            return failed.outcome().cause() + " " + failed.outcome().exitCode();
        }
        return finding instanceof Finding.Waiting waiting
                ? "waits " + waiting.cause() + " " + Durations.format(waiting.timeout())
                : finding.getClass().getSimpleName();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            there   | phase: Running, EXIT(0 Completed 20)                       |         | Exited
            there   | EXIT(3 Error 20)                                           |         | ExitCode 3
            there   | EXIT(137 OOMKilled 20)                                     |         | OutOfMemory 137
            there   | EXIT(0 OOMKilled 20)                                       |         | OutOfMemory 0
            there   | EXIT(137 Error 20)                                         |         | ExitCode 137
            there   | EXIT(128 StartError 20)                                    |         | Misconfigured null
            there   | EXIT(255 Unknown 20)                                       |         | NodeLost null
            there   | EXIT(137 ContainerStatusUnknown 20)                        |         | NodeLost null
            deleted | EXIT(0 Completed 20)                                       |         | PodDeleted 0
            deleted | EXIT(0 Completed 10)                                       |         | PodDeleted 0
            deleted | EXIT(0 Completed 09)                                       |         | Exited
            deleted | EXIT(0 Completed 09)                                       | Killing | PodDeleted 0
            gone    | EXIT(0 Completed 09), TARGET(True EvictionByEvictionAPI)   |         | Exited
            gone    | EXIT(0 Completed 11), TARGET(True EvictionByEvictionAPI)   |         | Evicted 0
            deleted | EXIT(143 Error 11), TARGET(True PreemptionByScheduler)     |         | Preempted 143
            there   | EXIT(0 Completed 20), TARGET(False PreemptionByScheduler)  |         | Exited
            there   | RUNNING, TARGET(True PreemptionByScheduler)                |         | Running
            there   | EXIT(0 Completed 09), TARGET(True TerminationByKubelet)    |         | Evicted 0
            there   | phase: Succeeded, EXIT(0 Completed 20)                     | Evicted | Evicted 0
            there   | phase: Succeeded, EXIT(0 Completed 20)                     | Killing | Evicted 0
            there   | phase: Failed, reason: Evicted                             |         | Evicted null
            there   | phase: Failed, reason: Terminated, EXIT(0 Completed 20)    |         | NodeLost 0
            there   | phase: Failed, reason: DeadlineExceeded                    |         | Timeout null
            there   | phase: Failed                                              |         | NodeLost null
            there   | phase: Failed, INIT(1 Error)                               |         | Misconfigured null
            there   | phase: Failed, INIT(255 Unknown)                           |         | NodeLost null
            there   | RUNNING, SILENT                                            |         | waits NodeLost 1h
            there   | RUNNING, GATED                                             |         | Running
            deleted | RUNNING, SILENT                                            |         | waits NodeLost 30s
            gone    | RUNNING                                                    |         | PodDeleted null
            gone    | RUNNING, TARGET(True DeletionByPodGC)                      |         | NodeLost null
            deleted | RUNNING                                                    |         | waits NodeLost 30s
            there   | WAIT(ImagePullBackOff)                                     |         | waits ImagePull 1m30s
            there   | WAIT(InvalidImageName)                                     |         | waits ImagePull 0s
            there   | WAIT(CreateContainerConfigError)                           |         | waits Misconfigured 30s
            there   | phase: Pending                                             |         | waits Unschedulable 1h
            """)
    void aPodIsJudged(String presence, String status, String event, String expected) {
        List<Event> events = event == null
                ? List.of()
                : List.of(YAML.unmarshal(
                        "reason: " + event + "\ninvolvedObject: {fieldPath: 'spec.containers{main}'}", Event.class));
        Pod pod = pod(presence.equals("there") ? "" : DELETED, status);
        assertThat(verdict(Diagnosis.of(new PodSnapshot(
                        Specs.of("{script: x}"), pod, presence.equals("gone"), about -> events, List.of()))))
                .isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            EXIT(0 Completed 20) | EXIT(137 OOMKilled 11)                  | Exited
            EXIT(1 Error 20)     | EXIT(137 OOMKilled 11)                  | OutOfMemory 1
            EXIT(1 Error 20)     | EXIT(52 Error 11)                       | OutOfMemory 1
            EXIT(1 Error 20)     | EXIT(1 Error 21)                        | ExitCode 1
            EXIT(11 Error 20)    | EXIT(1 Error 11)                        | NoExecutors 11
            EXIT(11 Error 20)    | phase: Failed, reason: Evicted          | Evicted 11
            EXIT(11 Error 20)    | EXIT(255 Unknown 11)                    | NodeLost 11
            EXIT(11 Error 20)    | EXIT(137 ContainerStatusUnknown 11)     | NodeLost 11
            EXIT(1 Error 20)     | RUNNING, SILENT                         | NodeLost 1
            EXIT(11 Error 20)    | RUNNING, SILENT                         | NodeLost 11
            EXIT(0 Completed 20) | RUNNING, SILENT                         | Exited
            RUNNING              | RUNNING                                 | Running
            RUNNING              | phase: Pending                          | waits NoExecutors 10m
            RUNNING              | WAIT(ErrImagePull)                      | waits ImagePull 1m30s
            """)
    void aDriverIsJudgedWithItsExecutor(String driver, String executor, String expected) {
        assertThat(verdict(Diagnosis.of(new PodSnapshot(
                        Specs.of("{spark: {main: /a.jar}}"),
                        pod("", driver),
                        false,
                        about -> List.of(),
                        List.of(pod("", executor))))))
                .isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            403 | Forbidden     | exceeded quota: q, requested: pods=1,requests.memory=1Gi, used: pods=2,requests.memory=1Gi, limited: pods=2,requests.memory=1500Mi | QUOTA
            403 | Forbidden     | exceeded quota: q, requested: requests.memory=2Gi, used: requests.memory=0, limited: requests.memory=1Gi | PERMANENT
            403 | Forbidden     | failed quota: q: must specify limits.cpu   | PERMANENT
            403 | Forbidden     | status unknown for quota: q                | TRANSIENT
            403 | Forbidden     | User "u" cannot create resource "pods"     | PERMANENT
            403 | Forbidden     | violates PodSecurity "restricted:latest"   | POD_SECURITY
            409 | Conflict      | Operation cannot be fulfilled on resourcequotas | TRANSIENT
            409 | AlreadyExists | pods "p" already exists                    | EXISTS
            429 | TooMany       | slow down                                  | TRANSIENT
            401 | Unauthorized  | Unauthorized                               | TRANSIENT
            422 | Invalid       | bad field                                  | PERMANENT
            """)
    void aRefusalIsMoreThanItsCode(int code, String reason, String message, ApiError expected) {
        assertThat(ApiError.of(new KubernetesClientException(new StatusBuilder()
                        .withCode(code)
                        .withReason(reason)
                        .withMessage(message)
                        .build())))
                .isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        EXIT(1 Error 20)       | 2026-01-01T00:00:00Z | NodeLost 1
        EXIT(1 Error 20)       | 2026-01-01T00:01:00Z | NodeLost 1
        EXIT(1 Error 20)       | 2026-01-01T00:02:00Z | ExitCode 1
        EXIT(1 Error 20)       | 2025-12-31T23:00:00Z | ExitCode 1
        EXIT(2 Error 20)       | 2026-01-01T00:00:00Z | ExitCode 2
        EXIT(137 OOMKilled 20) | 2026-01-01T00:00:00Z | OutOfMemory 137
        EXIT(0 Completed 20)   | 2026-01-01T00:00:00Z | Exited
        """)
    void aFailureOnANodeThatWasCutOffIsTheNodes(String status, String noticed, String expected) {
        Event event = YAML.unmarshal(
                "reason: NodeNotReady\ninvolvedObject: {}\nlastTimestamp: '" + noticed + "'", Event.class);
        assertThat(verdict(Diagnosis.of(new PodSnapshot(
                        Specs.of("{script: x, retry: {fatalExitCodes: [2]}}"),
                        pod("", status),
                        false,
                        about -> List.of(event),
                        List.of()))))
                .isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        RUNNING         | Running
        RUNNING, SILENT | waits NoExecutors 10m
        """)
    void anExecutorOnASilentNodeDoesNotHideThatItsReplacementWaits(String first, String expected) {
        List<Pod> executors = List.of(pod("", first), pod("", "phase: Pending"));
        assertThat(verdict(Diagnosis.of(new PodSnapshot(
                        Specs.of("{spark: {main: /a.jar}}"),
                        pod("", "RUNNING"),
                        false,
                        about -> List.of(),
                        executors))))
                .isEqualTo(expected);
    }

    @Test
    void aStepThatIsNeverResubmittedKeepsItsOwnFailure() {
        Pod pod = pod("", "EXIT(1 Error 20), SILENT");
        assertThat(verdict(Diagnosis.of(new PodSnapshot(
                        Specs.of("{script: x, retry: {disruptions: 0}}"), pod, false, about -> List.of(), List.of()))))
                .isEqualTo("ExitCode 1");
    }
}
