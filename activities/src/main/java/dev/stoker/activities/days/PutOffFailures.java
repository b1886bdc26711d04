package dev.stoker.activities.days;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Puts off a failure until the rest of the work has had its turn, so that one broken pipeline or file holds up no other. */
final class PutOffFailures {
    private @Nullable RuntimeException first;

    void add(RuntimeException failure) {
        if (first == null) {
            first = failure;
        }
    }

    <T> Consumer<T> around(Consumer<T> work) {
        return item -> {
            try {
                work.accept(item);
            } catch (RuntimeException e) {
                add(e);
            }
        };
    }

    void throwFirst() {
        if (first != null) {
            throw first;
        }
    }
}
