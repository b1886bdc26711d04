package dev.stoker.definitions;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/** One value is invalid. The message says why, and the code that catches it adds where the value is. */
public final class BadValue extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final @Nullable String hint;

    public BadValue(String message) {
        this(message, null);
    }

    public BadValue(String message, @Nullable String hint) {
        super(message, null, false, false);
        this.hint = hint;
    }

    @Override
    public String getMessage() {
        return requireNonNull(super.getMessage());
    }

    public @Nullable String hint() {
        return hint;
    }

    public BadValue at(String place) {
        return new BadValue(place + ": " + getMessage(), hint);
    }

    /** The cause and the hint on one line. */
    public String explained() {
        return hint == null ? getMessage() : getMessage() + "; " + hint;
    }
}
