package dev.stoker.activities.temporal;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.workflows.api.Progress;
import io.grpc.Status;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class ProgressSignalsTest {
    private final ManualTime time = new ManualTime();
    private final FakeActivityService temporal = new FakeActivityService();
    private final FakeActivityService.Try task = temporal.begin();
    private final OpenActivity activity = new OpenActivities(temporal, time).keepOpen();
    private final ProgressSignals signals = new ProgressSignals(TestAttempts.plain(), activity, time, false);

    private static Progress waiting(String reason) {
        return new Progress("a", 1, false, reason);
    }

    @Test
    void aShortWaitAndAnOrdinaryStartAddNothingToTheHistory() {
        signals.update(false, "pulling");
        time.advance(ofSeconds(1));
        signals.update(true, null);
        time.advance(Duration.ofMinutes(1));
        assertThat(task.signals).isEmpty();
    }

    @Test
    void aNewMessageIsHeldBackButTheEndOfAWaitIsNot() {
        signals.update(false, "pulling");
        time.advance(ofSeconds(2));
        signals.update(false, "backing off");
        time.advance(ofSeconds(19));
        assertThat(task.signals).containsExactly(waiting("pulling"));

        time.advance(ofSeconds(1));
        signals.update(false, null);
        assertThat(task.signals).containsExactly(waiting("pulling"), waiting("backing off"), waiting(null));
    }

    @Test
    void aStartThatBeginsATimeoutIsSentUntilItArrives() {
        task.status = Status.UNAVAILABLE;
        new ProgressSignals(TestAttempts.with("timeout: 1h"), activity, time, false).update(true, null);
        task.status = Status.OK;
        time.advance(Duration.ofMinutes(1));
        assertThat(task.signals).containsExactly(new Progress("a", 1, true, null));
    }

    @Test
    void aTakeoverClearsWhatAnEarlierTryMayHaveReported() {
        new ProgressSignals(TestAttempts.plain(), activity, time, true).update(false, null);
        assertThat(task.signals).containsExactly(waiting(null));
    }
}
