package dev.stoker.workflows.engine;

import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.StepRecord;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.Optional;
import java.util.PriorityQueue;

/**
 * Sets the records' timers, and gives them back in order of time. A record has at most one timer, since its three uses
 * cannot overlap: a timeout while it runs, a retry between its attempts, and a hold after the run has failed.
 */
final class Timers {
    private record Entry(Instant at, String name) {}

    private final RunState state;
    private final Effects effects;

    /** An entry whose record has since got another timer, or none, is dropped when it reaches the head. */
    private final PriorityQueue<Entry> queue =
            new PriorityQueue<>(Comparator.comparing(Entry::at).thenComparing(Entry::name));

    Timers(RunState state, Effects effects) {
        this.state = state;
        this.effects = effects;
        state.steps.forEach((name, record) -> {
            Instant timer = record.timer();
            if (timer != null) {
                queue.add(new Entry(timer, name));
            }
        });
    }

    /** For an attempt, an approval, a wait or a pipeline. It does nothing if the timeout is already counting down. */
    void startTimeout(String name, Duration timeout) {
        if (state.record(name).timer() == null) {
            set(name, timeout);
        }
    }

    void scheduleRetry(String name, Duration delay) {
        set(name, delay);
    }

    /** Whether a running step is in the delay between two attempts. */
    static boolean awaitsRetry(StepRecord record) {
        return record.timer() != null && !record.attempts().hasOpen();
    }

    /** Keeps a failed run open for a rerun. */
    void holdRun(Duration hold) {
        set(RunState.ROOT, hold);
    }

    void cancel(String name) {
        state.record(name).setTimer(null);
    }

    private void set(String name, Duration fromNow) {
        Instant at = effects.now().plus(fromNow);
        state.record(name).setTimer(at);
        queue.add(new Entry(at, name));
    }

    Optional<Instant> next() {
        while (!queue.isEmpty() && isStale(queue.element())) {
            queue.remove();
        }
        return Optional.ofNullable(queue.peek()).map(Entry::at);
    }

    private boolean isStale(Entry entry) {
        return !entry.at().equals(state.record(entry.name()).timer());
    }

    /** Clears the earliest timer if it has expired, and gives its record's name. */
    Optional<String> takeExpired(Instant now) {
        Optional<Instant> next = next();
        if (next.isEmpty() || next.get().isAfter(now)) {
            return Optional.empty();
        }
        String name = queue.remove().name();
        cancel(name);
        return Optional.of(name);
    }
}
