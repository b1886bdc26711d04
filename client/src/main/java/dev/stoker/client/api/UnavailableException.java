package dev.stoker.client.api;

import org.jspecify.annotations.Nullable;

/** Temporal, Kubernetes or the store cannot be reached just now. The same request may succeed later. */
public final class UnavailableException extends StokerException {
    private static final long serialVersionUID = 1;

    public UnavailableException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }

    @Override
    public Kind kind() {
        return Kind.UNAVAILABLE;
    }
}
