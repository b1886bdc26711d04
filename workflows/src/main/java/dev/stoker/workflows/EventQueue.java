package dev.stoker.workflows;

import dev.stoker.workflows.engine.Engine;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;

/**
 * What has happened to a run and has not yet been given to its engine. Callbacks and handlers only add to this queue, so
 * the engine is changed by one thread, in an order that a replay repeats.
 */
final class EventQueue {
    private final Deque<Consumer<Engine>> events = new ArrayDeque<>();

    void add(Consumer<Engine> event) {
        events.add(event);
    }

    /** Gives the workflow's loop another turn. */
    void wakeUp() {
        events.add(engine -> {});
    }

    boolean isEmpty() {
        return events.isEmpty();
    }

    void deliverTo(Engine engine) {
        while (!events.isEmpty()) {
            events.remove().accept(engine);
        }
    }
}
