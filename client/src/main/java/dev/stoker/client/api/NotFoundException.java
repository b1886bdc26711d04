package dev.stoker.client.api;

/** The run, step or deployed pipeline that the request names does not exist. */
public final class NotFoundException extends StokerException {
    private static final long serialVersionUID = 1;

    public NotFoundException(String message) {
        super(message, null);
    }

    @Override
    public Kind kind() {
        return Kind.NOT_FOUND;
    }
}
