package dev.stoker.activities.temporal;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.grpc.Status;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OpenActivitiesTest {
    private final ManualTime time = new ManualTime();
    private final FakeActivityService temporal = new FakeActivityService();
    private final OpenActivities activities = new OpenActivities(temporal, time);
    private FakeActivityService.Try task;

    private OpenActivity open(int heartbeatTimeoutSeconds) {
        task = temporal.begin(1, false, ofSeconds(heartbeatTimeoutSeconds));
        return activities.keepOpen();
    }

    @ParameterizedTest
    @CsvSource({"15, 14", "30, 14", "45, 3", "60, 2"})
    void aLongerTimeoutNeedsFewerHeartbeats(int timeout, int inSeventySeconds) {
        open(timeout);
        time.advance(ofSeconds(70));
        assertThat(task.heartbeats).hasSize(inSeventySeconds);
    }

    @Test
    void aHeartbeatThatIsLostIsRepeated() {
        open(60);
        task.status = Status.UNAVAILABLE;
        time.advance(ofSeconds(50));
        task.status = Status.OK;
        time.advance(ofSeconds(5));
        assertThat(task.heartbeats).hasSize(1);
    }

    @Test
    void aSubmissionIsSentUntilItArrivesHoweverLongTheTimeout() {
        OpenActivity activity = open(600);
        task.status = Status.UNAVAILABLE;
        activity.recordSubmission();
        task.status = Status.OK;
        time.advance(ofSeconds(30));
        assertThat(task.heartbeats).containsExactly(List.of("submitted"));
    }

    @Test
    void aCancelledActivityIsNotCurrentEvenBeforeItsListenersHaveRun() {
        OpenActivity activity = open(600);
        task.cancelRequested = true;
        time.advance(ofSeconds(1));

        assertThat(activity.isCurrent()).isFalse();
        assertThat(activity.cancelled).isNotDone();
        time.settle();
        assertThat(activity.cancelled).isDone();
    }

    @Test
    void itIsCurrentOnlyIfTemporalHasJustConfirmedThat() {
        OpenActivity activity = open(600);
        task.status = Status.UNAVAILABLE;
        assertThat(activity.isCurrent()).isTrue();
        time.advance(ofSeconds(1));
        assertThat(activity.isCurrent()).isFalse();
        task.status = Status.OK;
        assertThat(activity.isCurrent()).isTrue();
    }

    @ParameterizedTest
    @CsvSource({"NOT_FOUND, true", "INVALID_ARGUMENT, true", "UNAVAILABLE, false", "DEADLINE_EXCEEDED, false"})
    void itIsLostOnlyWhenTemporalNoLongerKnowsIt(Status.Code code, boolean lost) {
        OpenActivity activity = open(15);
        task.status = code.toStatus();
        time.advance(ofSeconds(5));
        task.status = Status.OK;
        time.advance(ofSeconds(5));

        assertThat(activity.lost.isDone()).isEqualTo(lost);
        assertThat(task.heartbeats.isEmpty()).isEqualTo(lost);
    }

    @Test
    void theFirstResultIsSentUntilItArrivesAndThenTheHeartbeatsEnd() {
        OpenActivity activity = open(15);
        task.status = Status.UNAVAILABLE;
        activity.complete("first");
        time.advance(ofSeconds(30));
        assertThat(activity.accepted).isNotDone();

        task.status = Status.OK;
        activity.complete("second");
        time.advance(ofSeconds(30));
        assertThat(task.results).containsExactly("first");
        assertThat(activity.accepted).isDone();
        assertThat(task.heartbeats).isEmpty();
    }

    @Test
    void aWorkerThatStopsHandsBackWhatIsOpenWithItsSubmission() {
        open(15).complete("done");
        FakeActivityService.Try completed = task;
        OpenActivity activity = open(15);
        activity.recordSubmission();

        activities.close();

        assertThat(completed.failures).isEmpty();
        assertThat(task.failures).containsExactly("its worker is stopping");
        assertThat(task.lastDetails).containsExactly("submitted");
        assertThat(activity.lost).isDone();
    }
}
