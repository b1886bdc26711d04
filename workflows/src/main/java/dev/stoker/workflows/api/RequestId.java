package dev.stoker.workflows.api;

/**
 * The optional second argument of {@code approve} and {@code rerun}. A run applies a request with a given id once, so a
 * client whose update timed out can safely repeat it as a signal.
 *
 * <p>The id is an argument of its own because workers of version 0.1 drop a signal whose first argument has an unknown
 * field, whereas Temporal's SDK ignores an extra argument.
 */
public record RequestId(String requestId) {
    public static final int MAX_LENGTH = 128;
}
