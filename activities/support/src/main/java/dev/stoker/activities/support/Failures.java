package dev.stoker.activities.support;

import com.google.common.base.Throwables;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Texts;
import java.io.IOException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeoutException;

/** Classifies what a runner throws. A failure that is not {@link Refused}, transient or a bug is of unknown kind. */
public final class Failures {
    private Failures() {}

    /** What a future failed with, less the wrapper that its later stages add. */
    public static Throwable unwrapped(Throwable failure) {
        return failure instanceof CompletionException && failure.getCause() != null ? failure.getCause() : failure;
    }

    /** Whether something could not be reached or read, so that a retry may help. */
    public static boolean isTransient(Throwable failure) {
        return Throwables.getCausalChain(failure).stream()
                .anyMatch(cause -> cause instanceof Unavailable
                        || cause instanceof IOException
                        || cause instanceof TimeoutException);
    }

    /** Whether only a change of code or of jars would fix it. */
    public static boolean isBug(Throwable failure) {
        return failure instanceof Error
                || failure instanceof NullPointerException
                || failure instanceof ClassCastException
                || failure instanceof IndexOutOfBoundsException
                || failure instanceof UnsupportedOperationException;
    }

    /** A message that was written for people stands alone. Any other needs its type: it may be no more than a class's name. */
    public static String reason(Throwable failure) {
        if (failure instanceof Refused || failure instanceof Unavailable) {
            return String.valueOf(failure.getMessage());
        }
        String type = failure.getClass().getSimpleName();
        String reason = Texts.reason(failure);
        return failure instanceof BadValue || failure instanceof IOException || reason.equals(type)
                ? reason
                : type + ": " + reason;
    }
}
