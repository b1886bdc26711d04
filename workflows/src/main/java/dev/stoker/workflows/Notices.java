package dev.stoker.workflows;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Notify;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.definitions.run.Cause;
import dev.stoker.definitions.run.Phase;
import dev.stoker.definitions.value.Durations;
import dev.stoker.workflows.api.Notice;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.StepRecord;
import dev.stoker.workflows.state.RunRef;
import io.temporal.activity.ActivityOptions;
import io.temporal.common.RetryOptions;
import io.temporal.workflow.ActivityStub;
import io.temporal.workflow.Promise;
import io.temporal.workflow.Workflow;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Notifies a run's webhooks of its outcome, and of a missed deadline. A webhook's failure is only a warning on the run. */
final class Notices {
    private final RunState state;
    private final Pipeline pipeline;
    private int sending;

    Notices(RunState state) {
        this.state = state;
        this.pipeline = state.setup.definition().pipeline();
    }

    /** Sends what is due, and gives the time at which something else will be. */
    Optional<Instant> sendDue(Instant now) {
        StepRecord run = state.root();
        if (run.phase().ended()) {
            if (run.phase() != Phase.Cancelled && !state.cancelRequested) {
                sendOnce(run.phase() == Phase.Succeeded ? Notify.SUCCESS : Notify.FAILURE, run.phase(), run.message());
            }
            return Optional.empty();
        }
        // A rerun will have an outcome of its own, which must be sent again.
        state.notified.retainAll(List.of(Notify.DEADLINE));
        Duration deadline = pipeline.deadline();
        if (deadline == null || run.startedAt() == null || !state.notified.isEmpty()) {
            return Optional.empty();
        } else if (now.isBefore(run.startedAt().plus(deadline))) {
            return Optional.of(run.startedAt().plus(deadline));
        }
        String late = "it has not ended within its deadline of " + Durations.format(deadline);
        state.warn(late);
        sendOnce(Notify.DEADLINE, Phase.Running, late);
        return Optional.empty();
    }

    boolean isSending() {
        return sending > 0;
    }

    private void sendOnce(String event, Phase phase, @Nullable String message) {
        if (state.notified.contains(event)) {
            return;
        }
        state.notified.add(event);
        RunRef run = state.setup.run();
        StepRecord root = state.root();
        Notice notice = notice(event, run, phase, root.cause(), message, root.startedAt());
        for (Promise<Boolean> sent : post(run, pipeline.webhooks(), notice, state::warn)) {
            sending++;
            sent.thenApply(done -> sending--);
        }
    }

    /** Reports a run that never loaded, and waits until that is done. */
    static void sendRefusal(RunStatus status, List<Notify> webhooks) {
        RunRef run = status.ref().orElseThrow();
        String message = "it was refused before it started: " + Texts.cut(String.valueOf(status.message()), 1_000);
        Notice notice = notice(Notify.FAILURE, run, Phase.Failed, status.cause(), message, status.startedAt());
        post(run, webhooks, notice, warning -> Workflow.getLogger(Notices.class).warn("{}: {}", run.id(), warning))
                .forEach(Promise::get);
    }

    /** Waits until that is done, and returns what went wrong. */
    static List<String> sendLate(RunRef run, List<Notify> webhooks, Phase phase, String message) {
        List<String> failures = new ArrayList<>();
        post(run, webhooks, notice(Notify.LATE, run, phase, null, message, null), failures::add)
                .forEach(Promise::get);
        return failures;
    }

    private static Notice notice(
            String event,
            RunRef run,
            Phase phase,
            @Nullable Cause cause,
            @Nullable String message,
            @Nullable Instant startedAt) {
        String text = run.id() + ": " + phase + (message == null ? "" : ", " + message);
        return new Notice(
                event,
                text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;"),
                run.id(),
                run.pipeline(),
                phase,
                cause,
                message,
                run.namespace(),
                startedAt);
    }

    /** Gives a promise for each webhook that subscribes to the event. None of them fails. */
    private static List<Promise<Boolean>> post(
            RunRef run, List<Notify> webhooks, Notice notice, Consumer<String> warn) {
        ActivityStub stub = Workflow.newUntypedActivityStub(ActivityOptions.newBuilder()
                .setSummary("notify of " + notice.event())
                .setStartToCloseTimeout(Duration.ofSeconds(30))
                .setRetryOptions(RetryOptions.newBuilder().setMaximumAttempts(6).build())
                .build());
        return webhooks.stream()
                .filter(webhook -> webhook.subscribesTo(notice.event()))
                .map(webhook -> stub.executeAsync("Notify", Void.class, run, webhook, notice)
                        .handle((nothing, failure) -> {
                            if (failure != null) {
                                warn.accept("the webhook in the Secret '" + webhook.secret() + "' was not told of the "
                                        + notice.event() + ": " + WorkflowFailures.reason(failure));
                            }
                            return true;
                        }))
                .toList();
    }
}
