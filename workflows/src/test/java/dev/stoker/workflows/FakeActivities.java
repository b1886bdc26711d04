package dev.stoker.workflows;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.engine.Resumption;
import dev.stoker.workflows.engine.Simulation;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.Setup;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.Origin;
import dev.stoker.workflows.state.Removal;
import dev.stoker.workflows.state.RunRef;
import io.temporal.common.converter.RawValue;
import io.temporal.failure.ApplicationFailure;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;

/** Activities that run nothing. A step whose script is "fail" fails, and any other succeeds. */
final class FakeActivities implements RunActivities, StepActivities {
    /** A definition whose load fails for good. */
    static final String INVALID = "invalid";

    /** A definition whose load fails in a way that is retried. */
    static final String UNREACHABLE = "unreachable";

    /** Each attempt that has run, like "a#1". */
    final List<String> attempts = new CopyOnWriteArrayList<>();

    volatile Origin origin;

    /** The state of the last execution, for a rerun to go on from. */
    volatile RunState last;

    final CompletableFuture<Void> cleanUpBegan = new CompletableFuture<>();
    volatile CompletableFuture<Void> cleanUpMayEnd = CompletableFuture.completedFuture(null);

    @Override
    public RunState load(RawValue definition, RawValue options, Start start) {
        String yaml = new String(Payloads.bytes(definition).orElseThrow(), UTF_8);
        return switch (yaml) {
            case INVALID -> throw ApplicationFailure.newNonRetryableFailure("it is invalid", PipelineWorkflow.INVALID);
            case UNREACHABLE -> throw ApplicationFailure.newNonRetryableFailure("no store", UNAVAILABLE);
            default -> state(Simulation.setup(yaml, Map.of(), start.execution()), start);
        };
    }

    @Override
    public Refusal refuse(RawValue definition, RawValue options, Start start, String type, String message) {
        RunRef run = new RunRef(start.id(), "key", "p", "local", null);
        return new Refusal(RunStatus.ofRefused(run, type, message, start.time()), List.of(), false);
    }

    @Override
    public void record(RunStatus status, RunState state) {}

    @Override
    public Outcome runAttempt(AttemptSpec spec) {
        attempts.add(spec.ref().step() + "#" + spec.ref().number());
        return "fail".equals(spec.task().script())
                ? Outcome.failed(Cause.ExitCode, "exited with code 1")
                : Outcome.succeeded(Map.of());
    }

    @Override
    public Outcome runAttemptWithArtifacts(AttemptSpec spec) {
        return runAttempt(spec);
    }

    @Override
    public String removeAttempt(Removal removal) {
        return null;
    }

    @Override
    public String closeRun(RunRef run, Instant keepWorkspaceUntil) {
        cleanUpBegan.complete(null);
        cleanUpMayEnd.join();
        return null;
    }

    private RunState state(Setup plain, Start start) {
        Setup setup = new Setup(
                plain.run(),
                plain.definition(),
                null,
                plain.given(),
                plain.params(),
                plain.time(),
                plain.source(),
                "",
                null,
                false,
                origin);
        return last == null
                ? new RunState(setup)
                : Resumption.of(last, setup, start.reruns(), Map.of(), true, start.time());
    }
}
