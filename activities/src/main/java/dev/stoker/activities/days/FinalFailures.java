package dev.stoker.activities.days;

import dev.stoker.activities.Refused;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.workflows.api.RequestRefused;
import io.temporal.failure.ApplicationFailure;
import java.util.function.Supplier;

/** Tells Temporal which failures of an activity no retry will mend. */
final class FinalFailures {
    private FinalFailures() {}

    static <T> T call(Supplier<T> work) {
        try {
            return work.get();
        } catch (Refused | RequestRefused | BadValue | InvalidDefinition e) {
            throw ApplicationFailure.newNonRetryableFailure(String.valueOf(e.getMessage()), "Refused");
        }
    }

    static void run(Runnable work) {
        var unused = call(() -> {
            work.run();
            return true;
        });
    }
}
