package dev.stoker.activities;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.NullMarked;

/** Trying again will not help: the message says what is wrong and what to do. */
@NullMarked
public final class Refused extends RuntimeException {
    private static final long serialVersionUID = 1;

    public Refused(String message) {
        super(message, null, false, false);
    }

    @Override
    public String getMessage() {
        return requireNonNull(super.getMessage());
    }
}
