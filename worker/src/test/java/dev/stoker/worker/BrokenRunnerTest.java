package dev.stoker.worker;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.activities.Leftover;
import dev.stoker.activities.Observer;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Runner;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.Watch;
import dev.stoker.activities.executions.TemporalConnection;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.PipelineWorkflow;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.api.StepStatus;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Removal;
import dev.stoker.workflows.state.RunRef;
import io.temporal.client.WorkflowFailedException;
import io.temporal.client.WorkflowOptions;
import io.temporal.client.WorkflowStub;
import io.temporal.failure.ApplicationFailure;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** One run, in which the runner goes wrong for each step in the way that the step is named for. */
class BrokenRunnerTest {
    private static final String PIPELINE = """
            name: p
            pools: {one: 1}
            defaults: {image: i}
            steps:
              throws: {script: x}
              error: {script: x}
              no-watch: {script: x}
              no-outcome: {script: x}
              not-ended: {script: x}
              too-large: {script: x}
              down: {script: x, pendingTimeout: 1s}
              recovers: {script: x}
              ignorant: {script: x, artifacts: [m]}
              unstoppable: {script: x, timeout: 1s}
              remove-refused: {script: x, pool: one}
              remove-null: {script: x, pool: one}
              remove-bug: {script: x, pool: one}
            """;

    private static RunStatus run;

    @SuppressWarnings("NullAway")
    private static final class Broken implements Runner {
        private final AtomicInteger recoveries = new AtomicInteger();

        @Override
        public String name() {
            return RunOptions.LOCAL;
        }

        @Override
        public @Nullable String namespace(@Nullable String asked) {
            return null;
        }

        @Override
        public Watch run(AttemptSpec spec, Observer observer) {
            switch (spec.ref().step()) {
                case "throws" -> throw new IllegalStateException("no client");
                case "error" -> throw new NoClassDefFoundError("com/example/Client");
                case "no-watch" -> {
                    return null;
                }
                case "no-outcome" -> observer.ended(null);
                case "not-ended" ->
                    observer.ended(new Outcome(Phase.Running, null, null, null, null, Map.of(), List.of(), false));
                case "too-large" -> observer.ended(Outcome.succeeded(Map.of("o", "x".repeat(5 << 20))));
                case "down" -> throw new Unavailable("the service is down");
                case "unstoppable" -> observer.progress(true, null);
                default -> {
                    if (spec.ref().step().equals("recovers") && recoveries.incrementAndGet() < 3) {
                        throw new Unavailable("the service is down");
                    }
                    observer.ended(Outcome.succeeded(Map.of()));
                }
            }
            return new Watch() {
                @Override
                public void cancel() {
                    throw new AbstractMethodError("cancel");
                }

                @Override
                public void release() {}
            };
        }

        @Override
        public CompletableFuture<Void> remove(Removal removal) {
            return switch (removal.ref().step()) {
                case "remove-refused" -> CompletableFuture.failedFuture(new Refused("no right to"));
                case "remove-null" -> null;
                case "remove-bug" -> CompletableFuture.failedFuture(new NoSuchMethodError("delete"));
                default -> CompletableFuture.completedFuture(null);
            };
        }

        @Override
        public CompletableFuture<Void> close(RunRef ended, @Nullable Instant keepWorkspaceUntil) {
            throw new NoClassDefFoundError("com/example/Closer");
        }

        @Override
        public List<Leftover> leftovers() {
            return List.of();
        }

        @Override
        public void close() {}
    }

    @BeforeAll
    @Timeout(300)
    static void runIt(@TempDir Path folder) {
        TemporalConnection temporal = EmbeddedTemporal.start();
        StokerWorker worker = new StokerWorker(
                temporal,
                "queue",
                List.of(new Broken()),
                WorkerSettings.fromEnvironment(Map.of("STOKER_STORE", folder.toString())));
        try {
            WorkflowStub stub = temporal.client()
                    .newUntypedWorkflowStub(
                            PipelineWorkflow.TYPE,
                            WorkflowOptions.newBuilder().setTaskQueue("queue").build());
            stub.start(PIPELINE, Map.of("on", RunOptions.LOCAL));
            run = stub.getResult(RunStatus.class);
        } catch (WorkflowFailedException e) {
            run = ((ApplicationFailure) Objects.requireNonNull(e.getCause()))
                    .getDetails()
                    .get(RunStatus.class);
        } finally {
            worker.close();
            temporal.close();
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            throws      | Misconfigured | its run threw IllegalStateException: no client
            error       | Misconfigured | its run threw NoClassDefFoundError: com/example/Client
            no-watch    | Misconfigured | its run returned null
            no-outcome  | Misconfigured | it told of an end with no outcome
            not-ended   | Misconfigured | it told of an end with the phase Running
            too-large   | BadOutput     | its outputs pass the limit
            down        | Unschedulable | it did not start within 1s: the service is down
            ignorant    | Misconfigured | cannot pass artifacts
            unstoppable | Timeout       | it ran past its timeout
            """)
    void theStepFailsWithTheReason(String name, Cause cause, String reason) {
        StepStatus step = run.step(name).orElseThrow();
        assertThat(step.cause()).isEqualTo(cause);
        assertThat(step.message()).contains(reason);
    }

    @Test
    void aRunnerThatComesBackCostsNoAttempt() {
        StepStatus step = run.step("recovers").orElseThrow();
        assertThat(step.phase()).isEqualTo(Phase.Succeeded);
        assertThat(step.attempts()).hasSize(1);
    }

    @Test
    void aCleanUpThatCannotWorkWarnsAndFreesItsSlot() {
        assertThat(run.steps())
                .filteredOn(step -> step.name().startsWith("remove-"))
                .map(StepStatus::phase)
                .containsExactly(Phase.Succeeded, Phase.Succeeded, Phase.Succeeded);
        assertThat(String.join("\n", run.warnings()))
                .contains("no right to", "its remove returned null", "NoSuchMethodError: delete", "com/example/Closer");
    }
}
