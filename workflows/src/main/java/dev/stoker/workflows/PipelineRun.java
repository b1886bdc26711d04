package dev.stoker.workflows;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Workspace;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.Decision;
import dev.stoker.workflows.api.Progress;
import dev.stoker.workflows.api.Rerun;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.engine.Engine;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.state.RunRef;
import io.temporal.activity.LocalActivityOptions;
import io.temporal.common.RetryOptions;
import io.temporal.common.converter.RawValue;
import io.temporal.failure.ActivityFailure;
import io.temporal.failure.ApplicationFailure;
import io.temporal.failure.CanceledFailure;
import io.temporal.workflow.CancellationScope;
import io.temporal.workflow.ContinueAsNewOptions;
import io.temporal.workflow.DynamicSignalHandler;
import io.temporal.workflow.Promise;
import io.temporal.workflow.Workflow;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The workflow: one loop that hands events to the {@link Engine}. It has no thread for each step, and can continue as
 * new between any two events.
 */
public final class PipelineRun implements PipelineWorkflow {
    /** Above this, the run's result leaves its steps to the query. */
    private static final int RESULT_BYTES = 200 << 10;

    private final Deque<Consumer<Engine>> events = new ArrayDeque<>();
    private final List<Rerun> earlyReruns = new ArrayList<>();
    private final List<String> earlyWarnings = new ArrayList<>();
    private final RunLoader loading = new RunLoader();
    private final ContinueAsNewPolicy handover = new ContinueAsNewPolicy(() -> events.add(unused -> {}));
    private String id = "";
    private @Nullable RunState state;
    private @Nullable Engine engine;
    /** When the earliest timer that is set will fire. */
    private Instant wakeAt = Instant.MAX;

    private int turns;
    private boolean tooLargeToCarry;

    @Override
    public RunStatus run(@Nullable RawValue definition, @Nullable RawValue options, @Nullable RawValue carried) {
        id = Workflow.getInfo().getWorkflowId();
        Promise<String> cancel = CancellationScope.current().getCancellationRequest();
        cancel.thenApply(reason -> events.add(Engine::cancel));
        Workflow.registerListener((DynamicSignalHandler)
                (name, arguments) -> ignore(name, "a run takes the signals rerun, approve, pause and resume"));
        // A cancel is one more event: nothing that the run does is cancelled under it.
        Workflow.newDetachedCancellationScope(() -> drive(
                        carried != null
                                        && Workflow.getInfo()
                                                .getContinuedExecutionRunId()
                                                .isPresent()
                                ? Payloads.converter().fromPayload(carried.getPayload(), RunState.class, RunState.class)
                                : loading.load(definition, options, List.copyOf(earlyReruns), cancel)))
                .run();
        RunStatus status = status();
        RunStatus result = status.steps().size() > 1_000 || Texts.bytes(Json.write(status)) > RESULT_BYTES
                ? status.withoutSteps()
                : status;
        String message = requireNonNullElse(status.message(), "");
        if (status.phase() == Phase.Cancelled && requireNonNull(state).cancelRequested) {
            throw new CanceledFailure(message);
        } else if (status.phase() != Phase.Succeeded) {
            throw failure(message, String.valueOf(status.cause()), result);
        }
        return result;
    }

    static ApplicationFailure failure(String message, String type, Object... details) {
        ApplicationFailure failure = ApplicationFailure.newNonRetryableFailure(message, type, details);
        failure.setStackTrace(new StackTraceElement[0]);
        return failure;
    }

    private void drive(RunState run) {
        ActivityEffects effects = new ActivityEffects(run, event -> {
            handover.heard();
            events.add(event);
        });
        Engine decider = new Engine(run, effects);
        Notices notices = new Notices(run);
        state = run;
        engine = decider;
        earlyWarnings.forEach(run::warn);
        // Once a cancel has come, the SDK would close the workflow as cancelled in place of continuing it.
        BooleanSupplier mayContinue = () -> !notices.isSending() && !tooLargeToCarry && !run.cancelRequested;
        while (true) {
            deliver(decider);
            ContinueAsNewPolicy.When when =
                    mayContinue.getAsBoolean() ? handover.when(effects.isIdle()) : ContinueAsNewPolicy.When.NOT_DUE;
            if (when == ContinueAsNewPolicy.When.IN_A_LULL) {
                decider.settle();
                Workflow.await(() -> !events.isEmpty());
                continue;
            } else if (when == ContinueAsNewPolicy.When.NOW) {
                continueAsNew(run, decider);
            }
            boolean more = decider.advance();
            notices.send(effects.now()).ifPresent(at -> wake(at, effects.now()));
            if (decider.isDone() && close(run, decider, effects, notices)) {
                return;
            }
            showDetails(run, decider);
            (more ? Optional.of(effects.now().plusMillis(1)) : decider.nextDeadline())
                    .ifPresent(at -> wake(at, effects.now()));
            // Signals that are ignored still fill the history, and Temporal terminates a run whose history is full.
            Workflow.await(() -> !events.isEmpty() || (mayContinue.getAsBoolean() && handover.isDue()));
            if (events.isEmpty() && !effects.takesUp("continue-while-waiting")) {
                Workflow.await(() -> !events.isEmpty());
            }
        }
    }

    private void deliver(Engine decider) {
        while (!events.isEmpty()) {
            events.remove().accept(decider);
        }
    }

    /** Returns false if a rerun came in the meantime. */
    private boolean close(RunState run, Engine decider, ActivityEffects effects, Notices notices) {
        Duration keep =
                run.setup.definition().workspace().map(Workspace::keepOnFailure).orElse(Duration.ZERO);
        effects.close(
                run.record("").phase == Phase.Failed && !keep.isZero()
                        ? effects.now().plus(keep)
                        : null);
        Workflow.await(() -> !notices.isSending());
        run.closedAt = effects.now();
        try {
            local().record(decider.status(), run.setup.trace());
        } catch (ActivityFailure e) {
            run.warn("its status could not be saved in the store: " + ActivityEffects.reason(e));
        }
        deliver(decider);
        if (!decider.isDone()) {
            run.closedAt = null;
            events.add(unused -> {});
            return false;
        }
        if (run.setup.searchable()) {
            Searchable.ended(decider.status());
        }
        Workflow.setCurrentDetails(Markdown.details(decider.status()));
        return true;
    }

    /** Making the table is work for every step, so a large run does it less often. */
    private void showDetails(RunState run, Engine decider) {
        if (++turns * 200 >= run.steps.size()) {
            turns = 0;
            Workflow.setCurrentDetails(Markdown.details(decider.status()));
        }
    }

    /** Returns only if the run cannot be continued. */
    private void continueAsNew(RunState run, Engine decider) {
        decider.settle();
        if (Workflow.sideEffect(Boolean.class, () -> Payloads.size(run) <= Payloads.LIMIT)) {
            deliver(decider);
            decider.settle();
            if (run.cancelRequested) {
                return;
            }
            Workflow.continueAsNew(
                    ContinueAsNewOptions.newBuilder()
                            .setMemo(Map.of(RunRef.MEMO, run.setup.run()))
                            .build(),
                    null,
                    null,
                    run);
        }
        tooLargeToCarry = true;
        decider.abort(
                "its state passed the 1.9 MB that Temporal can carry into a new history; split the pipeline, or keep outputs smaller");
    }

    private void wake(Instant at, Instant now) {
        if (at.isBefore(wakeAt)) {
            wakeAt = at;
            Workflow.newTimer(Duration.ofMillis(
                            Math.max(1, Duration.between(now, at).toMillis() + 1)))
                    .thenApply(fired -> events.add(unused -> {
                        if (wakeAt.equals(at)) {
                            wakeAt = Instant.MAX;
                        }
                    }));
        }
    }

    static RunActivities local() {
        return Workflow.newLocalActivityStub(
                RunActivities.class,
                LocalActivityOptions.newBuilder()
                        .setStartToCloseTimeout(Duration.ofMinutes(2))
                        .setDoNotIncludeArgumentsIntoMarker(true)
                        .setRetryOptions(
                                RetryOptions.newBuilder().setMaximumAttempts(6).build())
                        .build());
    }

    /** The state so far. It is read from a replayed instance, to see or rerun a run with no worker. */
    public Optional<RunState> state() {
        return Optional.ofNullable(state);
    }

    @Override
    public RunStatus status() {
        return engine == null ? RunStatus.bare(id, Phase.Pending, loading.doing(), null, null) : engine.status();
    }

    @Override
    public void rerun(@Nullable RawValue request) {
        Rerun rerun;
        try {
            Rerun read = Signals.rerun(request);
            events.add(decider -> decider.requestRerun(read));
            rerun = read;
        } catch (BadValue e) {
            events.add(unused -> ignore("rerun", e.explained()));
            // If it came with the start, the run must be refused, and not run afresh as if there had been no signal.
            rerun = new Rerun(Signals.shown(request));
        }
        if (state == null) {
            earlyReruns.add(rerun);
        }
    }

    @Override
    public void approve(@Nullable RawValue decision) {
        try {
            Decision read = Signals.decision(decision);
            events.add(decider -> decider.decide(read));
        } catch (BadValue e) {
            events.add(unused -> ignore("approve", e.explained()));
        }
    }

    @Override
    public void pause() {
        events.add(decider -> decider.pause(true));
    }

    @Override
    public void resume() {
        events.add(decider -> decider.pause(false));
    }

    @Override
    public void progress(@Nullable RawValue progress) {
        try {
            Progress read = Signals.progress(progress);
            events.add(decider -> decider.progress(read));
        } catch (BadValue e) {
            ignore("progress", e.explained());
        }
    }

    /** This adds no event: in older histories such a signal gave the loop no turn, and a turn can start something. */
    private void ignore(String signal, String why) {
        String warning = "the signal " + Texts.quote(signal) + " was ignored: " + why;
        if (state == null) {
            earlyWarnings.add(warning);
        } else {
            state.warn(warning);
        }
    }
}
