package dev.stoker.workflows;

import dev.stoker.workflows.engine.Engine;
import dev.stoker.workflows.engine.WaitSteps;
import dev.stoker.workflows.engine.state.Setup;
import dev.stoker.workflows.state.Standing;
import dev.stoker.workflows.state.WaitSpec;
import io.temporal.activity.ActivityOptions;
import io.temporal.common.RetryOptions;
import io.temporal.workflow.Async;
import io.temporal.workflow.Workflow;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Has a worker look at the run's waits when they are due. Between looks, a waiting run has one timer and no activity. */
final class WaitLooks {
    /** After this many tries the waits show why the look fails, and are due again later. */
    private static final int MAX_ATTEMPTS = 4;

    private final Setup setup;
    private final WaitSteps waits;
    private final Consumer<Consumer<Engine>> events;

    /** The timers that are set. They are apart from the loop's, which sets a later timer again after each earlier one. */
    private final NavigableSet<Instant> timers = new TreeSet<>();

    private @Nullable Instant renewAt;
    private boolean looking;

    WaitLooks(Setup setup, WaitSteps waits, Consumer<Consumer<Engine>> events) {
        this.setup = setup;
        this.waits = waits;
        this.events = events;
    }

    boolean isLooking() {
        return looking;
    }

    void lookIfDue(Instant now) {
        if (!waits.anyOpen()) {
            return;
        }
        if (renewAt == null || !now.isBefore(renewAt)) {
            waits.wake(null);
            renewAt = now.plus(CalendarActivities.RENEWAL);
        }
        Instant renewal = renewAt;
        List<WaitSpec> due = waits.takeLook();
        if (!due.isEmpty()) {
            look(due);
        } else {
            setTimer(waits.nextRetry().filter(renewal::isAfter).orElse(renewal), now);
        }
    }

    private void look(List<WaitSpec> due) {
        CalendarActivities calendar = Workflow.newActivityStub(
                CalendarActivities.class,
                ActivityOptions.newBuilder()
                        .setSummary(Markdown.summary(
                                "look at " + (due.size() == 1 ? due.get(0).step() : due.size() + " waits")))
                        .setStartToCloseTimeout(Duration.ofMinutes(2))
                        .setRetryOptions(RetryOptions.newBuilder()
                                .setMaximumAttempts(MAX_ATTEMPTS)
                                .build())
                        .build());
        looking = true;
        Async.function(calendar::look, setup.run(), setup.slot(), due).handle((given, failure) -> {
            List<Standing> standings = standings(due, given, failure);
            events.accept(engine -> {
                looking = false;
                waits.looked(standings);
            });
            return true;
        });
    }

    /** Any Temporal client can complete an activity, with any value. */
    private static List<Standing> standings(
            List<WaitSpec> due, @Nullable List<Standing> given, @Nullable RuntimeException failure) {
        if (given != null
                && given.size() == due.size()
                && given.stream().allMatch(each -> each != null && each.verdict() != null && each.message() != null)) {
            return given;
        }
        String why = failure == null ? "the answer was incomplete" : WorkflowFailures.reason(failure);
        return Collections.nCopies(
                due.size(), Standing.of(Standing.Verdict.UNKNOWN, "the last look failed, and is tried again: " + why));
    }

    private void setTimer(Instant at, Instant now) {
        if (timers.floor(at) != null) {
            return;
        }
        timers.add(at);
        Workflow.newTimer(Duration.between(now, at).plusMillis(1)).thenApply(fired -> {
            events.accept(engine -> timers.remove(at));
            return true;
        });
    }
}
