package dev.stoker.workflows;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.Texts;
import dev.stoker.workflows.engine.Engine;
import dev.stoker.workflows.engine.WaitSteps;
import dev.stoker.workflows.engine.state.Announcement;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.StepRecord;
import dev.stoker.workflows.state.DayEntry;
import dev.stoker.workflows.state.Event;
import dev.stoker.workflows.state.Origin;
import io.temporal.activity.ActivityOptions;
import io.temporal.common.RetryOptions;
import io.temporal.workflow.Async;
import io.temporal.workflow.Promise;
import io.temporal.workflow.Workflow;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Records the events in a run's outbox, and after them each change of its state in the calendar, one call at a time. */
final class Announcer {
    private static final int MAX_EVENTS = 100;
    private static final int MAX_BYTES = 512 << 10;
    private static final int MAX_REASON = 300;

    /** Short, so that the call of a worker that has died soon goes to another. */
    private static final Duration CALL_TIMEOUT = Duration.ofSeconds(30);

    private static final Duration DAY_TIMEOUT = Duration.ofMinutes(10);

    private final RunState state;
    private final WaitSteps waits;
    private final Consumer<Consumer<Engine>> events;
    private boolean sending;

    /** What this execution could not record. A later one tries again. */
    private @Nullable Announcement givenUp;

    Announcer(RunState state, WaitSteps waits, Consumer<Consumer<Engine>> events) {
        this.state = state;
        this.waits = waits;
        this.events = events;
    }

    boolean isSending() {
        return sending;
    }

    /** Whether there is nothing left to record, so that the run may close. */
    boolean isDone() {
        return !sending && state.outbox.isEmpty() && !dayIsDue();
    }

    void sendDue(Instant now) {
        if (sending) {
            return;
        }
        if (!state.outbox.isEmpty()) {
            sendEvents();
        } else if (dayIsDue()) {
            sendDay(now);
        }
    }

    private boolean dayIsDue() {
        Announcement last = state.announced;
        return state.setup.slot() != null
                && (last == null || !last.describes(state.root()) || !(last.recorded() || last.equals(givenUp)));
    }

    /** Events leave the outbox only once they are recorded, so that the next execution sends any that were under way. */
    private void sendEvents() {
        List<Event> batch = new ArrayList<>();
        int bytes = 0;
        while (batch.size() < Math.min(MAX_EVENTS, state.outbox.size()) && bytes < MAX_BYTES) {
            Event next = state.outbox.get(batch.size());
            bytes += Texts.bytes(next.toString());
            batch.add(next);
        }
        String names = Texts.cut(batch.stream().map(Event::name).distinct().collect(Collectors.joining(", ")), 100);
        CalendarActivities calendar = Workflow.newActivityStub(
                CalendarActivities.class, options("emit " + names).build());
        whenAnswered(Async.function(calendar::recordEvents, state.setup.run(), batch), (warnings, failure) -> {
            state.outbox.subList(0, batch.size()).clear();
            if (failure != null) {
                state.warn("the events " + names + " were refused, and are not recorded: "
                        + WorkflowFailures.reason(failure));
            } else if (warnings != null) {
                warnings.stream().filter(Objects::nonNull).forEach(state::warn);
            }
        });
    }

    private void sendDay(Instant now) {
        StepRecord run = state.root();
        Announcement announcement = next(run, now);
        state.announced = announcement;
        Origin origin = requireNonNull(state.setup.origin());
        String reason = run.message() == null ? null : Texts.cut(run.message(), MAX_REASON);
        DayEntry entry = new DayEntry(
                requireNonNull(origin.slot()),
                announcement.state(),
                announcement.at(),
                state.setup.run().id(),
                origin.version(),
                reason,
                waits.upstream());
        CalendarActivities calendar = Workflow.newActivityStub(
                CalendarActivities.class,
                options("calendar: " + entry.state())
                        .setScheduleToCloseTimeout(DAY_TIMEOUT)
                        .build());
        whenAnswered(Async.procedure(calendar::recordDay, entry), (nothing, failure) -> {
            if (failure == null) {
                state.announced = announcement.asRecorded();
            } else {
                givenUp = announcement;
                state.warn("the calendar could not record it as " + entry.state() + ": "
                        + WorkflowFailures.reason(failure));
            }
        });
    }

    /** One that is sent again keeps its time, or the same success would seem to have come twice. */
    private Announcement next(StepRecord run, Instant now) {
        Announcement last = state.announced;
        if (last != null && last.describes(run)) {
            return last;
        }
        Instant at = last == null || now.isAfter(last.at()) ? now : last.at().plusMillis(1);
        return new Announcement(Announcement.stateOf(run), run.endedAt(), at, false);
    }

    private <T> void whenAnswered(Promise<T> call, BiConsumer<@Nullable T, @Nullable RuntimeException> afterwards) {
        sending = true;
        call.handle((result, failure) -> {
            events.accept(engine -> {
                sending = false;
                afterwards.accept(result, failure);
            });
            return true;
        });
    }

    private static ActivityOptions.Builder options(String summary) {
        return ActivityOptions.newBuilder()
                .setSummary(Markdown.summary(summary))
                .setStartToCloseTimeout(CALL_TIMEOUT)
                .setRetryOptions(RetryOptions.newBuilder()
                        .setInitialInterval(Duration.ofMillis(500))
                        .setMaximumInterval(Duration.ofSeconds(10))
                        .build());
    }
}
