package dev.stoker.activities.step;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class FailureBudgetTest {
    private final FailureBudget setbacks = new FailureBudget(Duration.ofMinutes(5));

    private Optional<Outcome> at(int minute, Throwable failure, boolean submitted) {
        return setbacks.after(failure, submitted, Instant.EPOCH.plus(Duration.ofMinutes(minute)));
    }

    static Stream<Arguments> failures() {
        return Stream.of(
                Arguments.of(new Refused("why"), true, 0, Cause.Misconfigured),
                Arguments.of(new NoClassDefFoundError("why"), true, 0, Cause.Misconfigured),
                Arguments.of(new NullPointerException("why"), true, 2, Cause.Misconfigured),
                Arguments.of(new IllegalStateException("why"), true, 5, Cause.Misconfigured),
                Arguments.of(new Unavailable("why"), false, 5, Cause.Unschedulable),
                Arguments.of(new Unavailable("why"), true, 60, Cause.ClusterLost),
                Arguments.of(new IllegalStateException(new IOException("why")), true, 60, Cause.ClusterLost));
    }

    @ParameterizedTest
    @MethodSource("failures")
    void aFailureEachMinuteEndsTheAttemptInTheEnd(Throwable failure, boolean submitted, int minutes, Cause cause) {
        for (int minute = 0; minute < minutes; minute++) {
            assertThat(at(minute, failure, submitted)).isEmpty();
        }
        Outcome outcome = at(minutes, failure, submitted).orElseThrow();
        assertThat(outcome.cause()).isEqualTo(cause);
        assertThat(outcome.message()).endsWith("why");
    }

    @Test
    void aSuccessStartsTheTimeAfresh() {
        assertThat(at(0, new Unavailable("down"), true)).isEmpty();
        setbacks.clear();
        assertThat(at(100, new Unavailable("down"), true)).isEmpty();
    }
}
