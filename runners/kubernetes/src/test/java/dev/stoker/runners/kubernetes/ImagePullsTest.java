package dev.stoker.runners.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.fixtures.Specs;
import dev.stoker.runners.kubernetes.diagnosis.Diagnosis;
import dev.stoker.runners.kubernetes.diagnosis.Finding;
import dev.stoker.runners.kubernetes.diagnosis.PodSnapshot;
import dev.stoker.runners.kubernetes.testing.PodStatuses;
import dev.stoker.runners.kubernetes.testing.TestPods;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.EventBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The messages are in the words of containerd 2.4 and the kubelet 1.37. */
class ImagePullsTest {
    private static final String BUSY = "unexpected status from HEAD request to https://r/v2/i: 503 Service Unavailable";
    private static final String ABSENT = "r/i:1: not found";

    private static Pod backingOff(Pod pod) {
        pod.setStatus(PodStatuses.waiting("ImagePullBackOff", "Back-off pulling image \"r/i:1\""));
        pod.getStatus().getContainerStatuses().get(0).setImage("r/i:1");
        return pod;
    }

    private static Event failed(int times, String why, int second) {
        return new EventBuilder()
                .withReason("Failed")
                .withMessage("Failed to pull image \"r/i:1\": " + why)
                .withCount(times)
                .withLastTimestamp(Instant.ofEpochSecond(second).toString())
                .build();
    }

    private static Finding.Waiting judge(String fields, Event... events) {
        Pod pod = backingOff(TestPods.step(TestPods.attempt("a")));
        return (Finding.Waiting) Diagnosis.of(new PodSnapshot(
                Specs.of("{script: x, " + fields + "}"), pod, false, about -> List.of(events), List.of()));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            1 | unexpected status from HEAD request to https://r/v2/i: 503 Service Unavailable  | PT1H
            9 | unexpected status from GET request to https://r/v2/i: 429 Too Many Requests     | PT1H
            9 | failed to authorize: failed to fetch anonymous token: 502 Bad Gateway           | PT1H
            9 | pull QPS exceeded                                                               | PT1H
            9 | failed to copy: read tcp 10.0.0.1:503->10.0.0.2:443: connection reset by peer   | PT1H
            1 | failed to resolve reference "r/i:1": r/i:1: not found                           | PT1H
            2 | failed to resolve reference "r/i:1": r/i:1: not found                           | PT0S
            2 | failed to resolve reference "r/toomanyrequests:1": not found                    | PT0S
            2 | pull access denied, repository does not exist or may require authorization      | PT0S
            2 | failed to authorize: failed to fetch anonymous token: 403 Forbidden             | PT1H
            2 | failed to do request: dial tcp: lookup r: no such host                          | PT1H
            2 | failed to do request: dial tcp [::1]:443: connect: connection refused           | PT1H
            3 | failed to do request: dial tcp [::1]:443: connect: connection refused           | PT90S
            """)
    void theKindAndNumberOfFailuresSetTheLimit(int times, String why, Duration limit) {
        Finding.Waiting waiting = judge("", failed(times, why, 0));

        assertThat(waiting.timeout()).isEqualTo(limit);
        assertThat(waiting.reason()).isEqualTo("cannot pull the image r/i:1: " + why);
    }

    @Test
    void onlyFailuresLikeTheLastAreCounted() {
        assertThat(judge("", failed(5, BUSY, 1), failed(1, ABSENT, 2)).timeout())
                .hasHours(1);
        assertThat(judge("", failed(2, ABSENT, 2), failed(5, BUSY, 1)).timeout())
                .isZero();
    }

    @Test
    void aPullSecretHasTimeToArrive() {
        Event missing =
                new EventBuilder().withReason("FailedToRetrieveImagePullSecret").build();

        assertThat(judge("", missing, failed(3, "pull access denied", 0)).timeout())
                .hasSeconds(90);
    }

    @Test
    void theLimitIsShortWithNoEventsOrAShortPendingTimeout() {
        assertThat(judge("").timeout()).hasSeconds(90);
        assertThat(judge("pendingTimeout: 1s", failed(1, BUSY, 0)).timeout()).hasSeconds(90);
    }

    @Test
    void executorsHaveTheirOwnLimit() {
        Pod driver = TestPods.driver(TestPods.attempt("a"));
        driver.setStatus(PodStatuses.running(Instant.EPOCH));
        List<Pod> executors = List.of(backingOff(TestPods.executor(TestPods.attempt("a"), 1)));

        Finding finding = Diagnosis.of(new PodSnapshot(
                Specs.of("{spark: {main: /a.jar}}"), driver, false, about -> List.of(failed(1, BUSY, 0)), executors));

        assertThat(((Finding.Waiting) finding).timedOut().message())
                .endsWith("(for 10m); check the registry, or raise spark.executors.timeout");
    }

    @Test
    void aStepsOwnLimitHoldsWhateverTheFailure() {
        assertThat(judge("pullTimeout: 5m", failed(4, ABSENT, 0)).timeout()).hasMinutes(5);
        assertThat(judge("pullTimeout: 5m", failed(4, BUSY, 0)).timeout()).hasMinutes(5);
    }
}
