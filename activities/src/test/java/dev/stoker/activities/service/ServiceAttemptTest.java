package dev.stoker.activities.service;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.StubObserver;
import dev.stoker.activities.handover.TransferThreads;
import dev.stoker.activities.store.LogLine;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Threads;
import dev.stoker.definitions.model.ClusterSettings;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.fixtures.Specs;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Placement;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ServiceAttemptTest {
    private final List<String> calls = new ArrayList<>();
    private final List<Outcome> outcomes = new ArrayList<>();
    private final Deque<String> unreadLines = new ArrayDeque<>();
    private Instant now = Instant.EPOCH;
    private Report report = Report.waiting("no quota");
    private boolean current = true;
    private AttemptSpec spec;
    private ServiceAttempt attempt;

    private final class Service implements JobService {
        @Override
        public void submit(RemoteJob job, Application application) {
            calls.add("submit");
        }

        @Override
        public Report observe(RemoteJob job) {
            return report;
        }

        @Override
        public Map<String, List<LogLine>> logs(RemoteJob job, Map<String, String> cursors) {
            return unreadLines.isEmpty() ? Map.of() : Map.of("driver", List.of(new LogLine(now, unreadLines.remove())));
        }

        @Override
        public void cancel(RemoteJob job) {
            calls.add("cancel");
        }
    }

    private final class Recorder extends StubObserver {
        @Override
        public boolean isCurrent() {
            return current;
        }

        @Override
        public void ended(Outcome outcome) {
            outcomes.add(outcome);
        }
    }

    @BeforeEach
    void create(@TempDir Path folder) {
        AttemptSpec base = Specs.of("{spark: {main: /a.jar}, pendingTimeout: 10m}");
        Placement placement = new Placement(
                new AttemptRef(base.ref().run(), "cluster:c", 1),
                new ClusterSettings(null, null, "fake", Map.of(), null));
        spec = new AttemptSpec(
                base.ref(),
                base.task(),
                Map.of(),
                Map.of(),
                "",
                null,
                List.of("rows"),
                null,
                false,
                false,
                null,
                null,
                placement);
        Store store = new Store(folder);
        attempt = new ServiceAttempt(
                new Service(),
                store,
                new JobLedger(store, () -> "test"),
                spec,
                new Recorder(),
                new TransferThreads(Threads.scheduler("unused", 2), 2, () -> now),
                () -> now);
    }

    private boolean endsAtSecond(int second) {
        now = Instant.ofEpochSecond(second);
        return attempt.reconcile();
    }

    @Test
    void aJobThatNeverStartsFailsAfterItsPendingTimeout() {
        assertThat(endsAtSecond(600)).isFalse();
        assertThat(endsAtSecond(601)).isTrue();
        assertThat(outcomes)
                .containsExactly(Outcome.failed(Cause.Unschedulable, "it did not start within 10m: no quota"));
        assertThat(calls).containsExactly("submit");
    }

    @Test
    void anOutputThatArrivesAfterTheJobsEndIsWaitedFor() {
        report = Report.succeeded();
        assertThat(endsAtSecond(0)).isFalse();
        unreadLines.add(spec.outputMark() + "rows=3" + spec.outputMark());
        assertThat(endsAtSecond(30)).isTrue();
        assertThat(outcomes).containsExactly(Outcome.succeeded(Map.of("rows", "3")));
    }

    @Test
    void anOutputThatNeverArrivesIsWaitedForOneMinute() {
        report = Report.succeeded();
        assertThat(endsAtSecond(0)).isFalse();
        assertThat(endsAtSecond(60)).isFalse();
        assertThat(endsAtSecond(61)).isTrue();
    }

    @Test
    void nothingIsSubmittedForAnActivityThatIsNotCurrentOrIsCancelled() {
        current = false;
        assertThat(endsAtSecond(0)).isFalse();
        current = true;
        attempt.cancel();
        assertThat(endsAtSecond(1)).isTrue();
        assertThat(calls).isEmpty();
        assertThat(outcomes).containsExactly(Outcome.cancelled("it was stopped"));
    }
}
