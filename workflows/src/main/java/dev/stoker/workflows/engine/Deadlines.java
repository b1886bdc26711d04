package dev.stoker.workflows.engine;

import dev.stoker.workflows.engine.state.RunState;
import java.time.Instant;
import java.util.Comparator;
import java.util.Optional;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/** The records' deadlines in order of time. One that its record no longer has is dropped when it comes up. */
final class Deadlines {
    private record Alarm(Instant at, String name) {}

    private final RunState state;
    private final PriorityQueue<Alarm> queue =
            new PriorityQueue<>(Comparator.comparing(Alarm::at).thenComparing(Alarm::name));

    Deadlines(RunState state) {
        this.state = state;
        state.steps.forEach((name, record) -> set(name, record.due));
    }

    void set(String name, @Nullable Instant at) {
        state.record(name).due = at;
        if (at != null) {
            queue.add(new Alarm(at, name));
        }
    }

    Optional<Instant> next() {
        while (!queue.isEmpty()
                && !queue.element().at().equals(state.record(queue.element().name()).due)) {
            queue.remove();
        }
        return Optional.ofNullable(queue.peek()).map(Alarm::at);
    }

    /** Clears a deadline that has come, and gives its record's name. */
    Optional<String> take(Instant now) {
        if (next().filter(at -> !at.isAfter(now)).isEmpty()) {
            return Optional.empty();
        }
        String name = queue.remove().name();
        state.record(name).due = null;
        return Optional.of(name);
    }
}
