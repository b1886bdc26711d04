package dev.stoker.activities.service;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.RunnerPlugin;
import dev.stoker.activities.StubObserver;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.store.LogLine;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.model.ClusterSettings;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.fixtures.Specs;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Placement;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A job that is under way on a service whose answers go wrong. */
class ServiceRunnerTest {
    @TempDir
    Path folder;

    private record Answering(Supplier<Report> answers) implements JobService {
        @Override
        public void submit(RemoteJob job, Application application) {}

        @Override
        public Report observe(RemoteJob job) {
            return answers.get();
        }

        @Override
        public Map<String, List<LogLine>> logs(RemoteJob job, Map<String, String> cursors) {
            return Map.of();
        }

        @Override
        public void cancel(RemoteJob job) {}
    }

    private static final class Awaiting extends StubObserver {
        private final CompletableFuture<Outcome> end;

        Awaiting(CompletableFuture<Outcome> end) {
            this.end = end;
        }

        @Override
        public boolean submittedBefore() {
            return true;
        }

        @Override
        public void ended(Outcome outcome) {
            end.complete(outcome);
        }
    }

    private Outcome outcome(Supplier<Report> answers) {
        AttemptSpec base = Specs.of("{spark: {main: /a.jar}}");
        Placement placement = new Placement(
                new AttemptRef(base.ref().run(), "cluster:c", 1),
                new ClusterSettings(null, null, "fake", Map.of(), null));
        AttemptSpec spec = new AttemptSpec(
                base.ref(),
                base.task(),
                Map.of(),
                Map.of(),
                "",
                null,
                List.of(),
                null,
                false,
                false,
                null,
                null,
                placement);
        RunnerPlugin.Context context =
                new RunnerPlugin.Context(new Store(folder), () -> "test", Map.of(ServiceRunner.POLL, "10ms"));
        CompletableFuture<Outcome> end = new CompletableFuture<>();
        try (ServiceRunner runner = new ServiceRunner("fake", new Answering(answers), context)) {
            runner.run(spec, new Awaiting(end));
            return end.orTimeout(2, TimeUnit.MINUTES).join();
        }
    }

    @Test
    void anErrorFailsIt() {
        assertThat(outcome(() -> {
                    throw new AssertionError("never");
                }))
                .extracting(Outcome::cause, Outcome::message)
                .containsExactly(Cause.Misconfigured, "its runner is broken: AssertionError: never");
    }

    @Test
    @SuppressWarnings("NullAway")
    void aNullFailsIt() {
        assertThat(outcome(() -> null).message()).isEqualTo("its runner is broken: observe returned null");
    }

    @Test
    void passingTroubleIsWaitedOut() {
        AtomicInteger calls = new AtomicInteger();
        Outcome outcome = outcome(() -> switch (calls.incrementAndGet()) {
            case 1, 2, 3, 4 -> throw new Unavailable("down");
            case 5, 6, 7, 8 -> throw new IllegalStateException("throttled");
            default -> Report.succeeded();
        });
        assertThat(outcome.phase()).isEqualTo(Phase.Succeeded);
    }
}
