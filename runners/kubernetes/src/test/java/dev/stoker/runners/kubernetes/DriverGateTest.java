package dev.stoker.runners.kubernetes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.runners.kubernetes.api.PodCache;
import dev.stoker.runners.kubernetes.testing.PodStatuses;
import dev.stoker.runners.kubernetes.testing.TestClock;
import dev.stoker.runners.kubernetes.testing.TestPods;
import dev.stoker.workflows.state.AttemptRef;
import io.fabric8.kubernetes.api.model.Pod;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DriverGateTest {
    private static final Instant NOW = TestClock.START;

    enum Driver {
        JUST_CREATED,
        /** It has asked for no executor in over a minute. */
        OLD_AND_IDLE,
        EXECUTORS_PENDING,
        OLD_WITH_EXECUTORS_PENDING,
        OLD_WITH_EXECUTORS_REFUSED,
        WORKING,
        EXECUTORS_ENDED,
        TERMINATING,
        ENDED
    }

    private final PodCache pods = new PodCache();
    private final DriverGate gate = new DriverGate(pods);
    private int version;

    @ParameterizedTest(name = "[{0}] admits {1}")
    @CsvSource(textBlock = """
            '',                                                    1
            JUST_CREATED,                                          0
            EXECUTORS_PENDING,                                     0
            OLD_AND_IDLE,                                          1
            OLD_WITH_EXECUTORS_PENDING,                            1
            OLD_WITH_EXECUTORS_PENDING OLD_WITH_EXECUTORS_PENDING, 0
            OLD_WITH_EXECUTORS_REFUSED OLD_WITH_EXECUTORS_REFUSED, 0
            OLD_WITH_EXECUTORS_PENDING JUST_CREATED,               0
            WORKING,                                               2
            WORKING JUST_CREATED,                                  1
            WORKING WORKING WORKING,                               4
            EXECUTORS_ENDED,                                       1
            TERMINATING,                                           1
            ENDED,                                                 1
            """)
    void admitsOneDriverAndOneMoreForEachThatWorks(String drivers, int admitted) {
        for (String state : drivers.split(" ")) {
            if (!state.isEmpty()) {
                add(TestPods.attempt("step" + version), Driver.valueOf(state));
            }
        }

        assertThat(admit(10)).hasSize(admitted);
        assertThat(gate.hasWorkingDriver()).isEqualTo(drivers.contains("WORKING"));
    }

    @Test
    void driversThatAskAtOnceAreNotAllAdmitted() {
        assertThat(IntStream.range(0, 200)
                        .parallel()
                        .filter(i -> gate.tryAdmit("driver-" + i, NOW))
                        .count())
                .isOne();
    }

    @Test
    void aDriverWhosePodCouldNotBeCreatedGivesUpItsPlace() {
        assertThat(gate.tryAdmit("first", NOW)).isTrue();
        assertThat(gate.tryAdmit("second", NOW)).isFalse();
        gate.release("first");
        assertThat(gate.tryAdmit("second", NOW)).isTrue();
    }

    @Test
    void threeDriversUnderAQuotaOfThreePodsLeaveRoomForAnExecutor() {
        AttemptRef first = TestPods.attempt("a");
        assertThat(admit(3)).containsExactly("new-0");
        add(first, Driver.JUST_CREATED);
        gate.release("new-0");
        assertThat(admit(2)).isEmpty();

        // The second driver takes the last pod of the quota, but the first has its executor and so will end.
        add(first, Driver.WORKING);
        assertThat(gate.tryAdmit("b", NOW)).isTrue();
        AttemptRef second = TestPods.attempt("b");
        add(second, Driver.JUST_CREATED);
        gate.release("b");
        gate.setExecutorsRefused(second.name(), true);
        assertThat(gate.hasWorkingDriver()).isTrue();

        add(first, Driver.ENDED);
        assertThat(gate.tryAdmit("c", NOW)).isFalse();
        add(second, Driver.WORKING);
        gate.setExecutorsRefused(second.name(), false);
        assertThat(gate.tryAdmit("c", NOW)).isTrue();
    }

    private List<String> admit(int candidates) {
        return IntStream.range(0, candidates)
                .mapToObj(i -> "new-" + i)
                .filter(name -> gate.tryAdmit(name, NOW))
                .toList();
    }

    private void add(AttemptRef attempt, Driver state) {
        Pod driver = TestPods.driver(attempt);
        Pod executor = TestPods.executor(attempt, 1);
        driver.setStatus(PodStatuses.running(NOW));
        driver.getMetadata()
                .setCreationTimestamp(NOW.minusSeconds(state.name().startsWith("OLD") ? 61 : 60)
                        .toString());
        switch (state) {
            case JUST_CREATED, OLD_AND_IDLE -> {}
            case EXECUTORS_PENDING, OLD_WITH_EXECUTORS_PENDING -> offer(executor);
            case OLD_WITH_EXECUTORS_REFUSED -> gate.setExecutorsRefused(attempt.name(), true);
            case WORKING -> {
                executor.setStatus(PodStatuses.running(NOW));
                offer(executor);
            }
            case EXECUTORS_ENDED -> {
                executor.setStatus(PodStatuses.exited(0, NOW, NOW));
                offer(executor);
            }
            case TERMINATING -> driver.getMetadata().setDeletionTimestamp(NOW.toString());
            case ENDED -> driver.setStatus(PodStatuses.exited(0, NOW, NOW));
        }
        offer(driver);
    }

    private void offer(Pod pod) {
        pod.getMetadata().setUid(TestPods.name(pod));
        pod.getMetadata().setResourceVersion(String.valueOf(++version));
        pods.offer(pod);
    }
}
