package dev.stoker.client.api;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/** Why a request failed, in a message that can be shown to a person. A run that fails is a result, not an exception. */
public abstract sealed class StokerException extends RuntimeException
        permits NotFoundException, ConflictException, InvalidRequestException, UnavailableException, RefusedException {
    private static final long serialVersionUID = 1;

    /** One value for each subclass, for an exhaustive switch. */
    public enum Kind {
        NOT_FOUND,
        CONFLICT,
        INVALID,
        UNAVAILABLE,
        REFUSED
    }

    StokerException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }

    public abstract Kind kind();

    @Override
    public String getMessage() {
        return requireNonNull(super.getMessage());
    }
}
