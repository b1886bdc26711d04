package dev.stoker.client.api;

import org.jspecify.annotations.Nullable;

/** Temporal, Kubernetes or the store turned the client away, and will again until its settings or rights change. */
public final class RefusedException extends StokerException {
    private static final long serialVersionUID = 1;

    public RefusedException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }

    @Override
    public Kind kind() {
        return Kind.REFUSED;
    }
}
