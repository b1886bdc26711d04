package dev.stoker.activities;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.NullMarked;
import org.jspecify.annotations.Nullable;

/**
 * Something that Stoker depends on cannot be reached or read just now, so trying again may help. Its counterpart is
 * {@link Refused}, and neither is a subtype of the other: a handler of one must not take the other for it.
 */
@NullMarked
public final class Unavailable extends RuntimeException {
    private static final long serialVersionUID = 1;

    public Unavailable(String message) {
        this(message, null);
    }

    public Unavailable(String message, @Nullable Throwable cause) {
        super(message, cause, false, false);
    }

    @Override
    public String getMessage() {
        return requireNonNull(super.getMessage());
    }
}
