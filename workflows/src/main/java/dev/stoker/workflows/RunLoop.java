package dev.stoker.workflows;

import dev.stoker.definitions.model.Workspace;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.engine.Engine;
import dev.stoker.workflows.engine.state.RunState;
import io.temporal.failure.ActivityFailure;
import io.temporal.workflow.ContinueAsNewOptions;
import io.temporal.workflow.Workflow;
import java.time.Duration;
import java.time.Instant;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The one loop of a run: it gives events to the {@link Engine}, lets it act, and waits for more. There is no thread for
 * each step, so the run can continue as new between any two events.
 */
final class RunLoop {
    /** Drawing the Web UI's table costs time for every step, so a run skips a turn for each of this many steps. */
    private static final int STEPS_PER_DETAILS_TURN = 200;

    private final RunState state;
    private final EventQueue events;
    private final UpdateHandlers updates;
    private final ContinueAsNewPolicy continueAsNewPolicy;
    private final ActivityEffects effects;
    private final Engine engine;
    private final Notices notices;
    private final WaitLooks looks;
    private final Announcer announcer;

    /** When the earliest timer that is set will fire. */
    private Instant nextTimer = Instant.MAX;

    private int turnsSinceDetails;
    private boolean tooLargeToCarry;

    RunLoop(RunState state, EventQueue events, UpdateHandlers updates) {
        ContinueAsNewPolicy policy = new ContinueAsNewPolicy(events::wakeUp);
        this.state = state;
        this.events = events;
        this.updates = updates;
        this.continueAsNewPolicy = policy;
        Consumer<Consumer<Engine>> answers = event -> {
            policy.activityAnswered();
            events.add(event);
        };
        this.effects = new ActivityEffects(state, answers);
        this.engine = new Engine(state, effects);
        this.notices = new Notices(state);
        this.looks = new WaitLooks(state.setup, engine.waits(), answers);
        this.announcer = new Announcer(state, engine.waits(), answers);
    }

    Engine engine() {
        return engine;
    }

    /** Returns once the run has ended and has been cleaned up. */
    void run() {
        if (state.setup.definition().makesArtifacts()) {
            // An older worker would leave out the steps' inputs and artifacts. It cannot replay this event.
            var unused = Workflow.sideEffect(String.class, () -> "artifacts");
        }
        while (true) {
            events.deliverTo(engine);
            ContinueAsNewPolicy.When when = mayContinueAsNew()
                    ? continueAsNewPolicy.when(effects.isIdle() && !looks.isLooking() && !announcer.isSending())
                    : ContinueAsNewPolicy.When.NOT_DUE;
            if (when == ContinueAsNewPolicy.When.ONCE_QUIET) {
                engine.settle();
                Workflow.await(() -> !events.isEmpty());
                continue;
            }
            if (when == ContinueAsNewPolicy.When.NOW) {
                continueAsNew();
            }
            boolean moreToStart = engine.advance();
            notices.sendDue(effects.now()).ifPresent(this::setTimer);
            announcer.sendDue(effects.now());
            looks.lookIfDue(effects.now());
            if (isDone() && close()) {
                return;
            }
            showDetails();
            if (moreToStart) {
                // The timer ends this workflow task, so that the next batch goes to Temporal in a message of its own.
                setTimer(effects.now().plusMillis(1));
            } else {
                engine.nextDeadline().ifPresent(this::setTimer);
            }
            awaitEvent();
        }
    }

    private boolean isDone() {
        return engine.isDone() && announcer.isDone();
    }

    /** Once a cancel has come, the SDK would close the workflow as cancelled instead of continuing it. */
    private boolean mayContinueAsNew() {
        return !notices.isSending() && !tooLargeToCarry && !state.cancelRequested;
    }

    private void awaitEvent() {
        // Signals that are ignored still fill the history, and Temporal terminates a run whose history is full.
        Workflow.await(() -> !events.isEmpty() || (mayContinueAsNew() && continueAsNewPolicy.isDue()));
        if (events.isEmpty() && !effects.usesChange("continue-while-waiting")) {
            Workflow.await(() -> !events.isEmpty());
        }
    }

    /** Cleans up and saves the status. Returns false if a rerun came in the meantime, so that the run goes on. */
    private boolean close() {
        updates.setClosing(true);
        effects.closeRun(keepWorkspaceUntil());
        Workflow.await(() -> !notices.isSending());
        state.closedAt = effects.now();
        try {
            RunLoader.runActivities().record(engine.status(), state);
        } catch (ActivityFailure e) {
            state.warn("its status could not be saved in the store: " + WorkflowFailures.reason(e));
        }
        updates.setClosing(false);
        updates.answerAll(engine);
        if (!isDone()) {
            state.closedAt = null;
            events.wakeUp();
            return false;
        }
        if (state.setup.searchable()) {
            Searchable.ended(engine.status());
        }
        Workflow.setCurrentDetails(Markdown.details(engine.status()));
        return true;
    }

    private @Nullable Instant keepWorkspaceUntil() {
        Duration keep = state.setup
                .definition()
                .workspace()
                .map(Workspace::keepOnFailure)
                .orElse(Duration.ZERO);
        return state.root().phase() == Phase.Failed && !keep.isZero()
                ? effects.now().plus(keep)
                : null;
    }

    private void showDetails() {
        turnsSinceDetails++;
        if (turnsSinceDetails * STEPS_PER_DETAILS_TURN >= state.steps.size()) {
            turnsSinceDetails = 0;
            Workflow.setCurrentDetails(Markdown.details(engine.status()));
        }
    }

    /** Returns only if the run cannot be continued. */
    private void continueAsNew() {
        engine.settle();
        if (!Workflow.sideEffect(Boolean.class, () -> Payloads.size(state) <= Payloads.LIMIT)) {
            tooLargeToCarry = true;
            engine.abort("its state passed the 1.9 MB that Temporal can carry into a new history;"
                    + " split the pipeline, or keep outputs smaller");
            return;
        }
        updates.answerAll(engine);
        engine.settle();
        if (!state.cancelRequested) {
            ContinueAsNewOptions options = ContinueAsNewOptions.newBuilder()
                    .setMemo(RunLoader.memo(state.setup))
                    .build();
            Workflow.continueAsNew(options, null, null, state);
        }
    }

    /** Gives the loop a turn at that time, unless an earlier timer will give it one first. */
    private void setTimer(Instant at) {
        if (!at.isBefore(nextTimer)) {
            return;
        }
        nextTimer = at;
        long millis = Math.max(1, Duration.between(effects.now(), at).toMillis() + 1);
        Workflow.newTimer(Duration.ofMillis(millis)).thenApply(fired -> {
            events.add(unused -> {
                if (nextTimer.equals(at)) {
                    nextTimer = Instant.MAX;
                }
            });
            return true;
        });
    }
}
