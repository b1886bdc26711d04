package dev.stoker.client.api;

/** The request cannot apply in the present state, such as an approval for which no step waits. */
public final class ConflictException extends StokerException {
    private static final long serialVersionUID = 1;

    public ConflictException(String message) {
        super(message, null);
    }

    @Override
    public Kind kind() {
        return Kind.CONFLICT;
    }
}
