package dev.stoker.client.runs;

import java.util.ArrayDeque;
import java.util.Deque;

/** Undoes what was started, in reverse order, as try-with-resources does for resources that do not outlive a method. */
final class CloseActions {
    private final Deque<Runnable> actions = new ArrayDeque<>();

    void add(Runnable action) {
        actions.push(action);
    }

    /** Runs each action once, even if an earlier one throws. */
    void runAll() {
        Runnable action = actions.poll();
        if (action != null) {
            try {
                action.run();
            } finally {
                runAll();
            }
        }
    }
}
