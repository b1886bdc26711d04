package dev.stoker.client.api;

import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.Problem;
import java.util.List;

/** The request, its definition or its parameters are wrong. */
public final class InvalidRequestException extends StokerException {
    private static final long serialVersionUID = 1;

    private final transient List<Problem> problems;

    public InvalidRequestException(String message) {
        super(message, null);
        this.problems = List.of();
    }

    InvalidRequestException(InvalidDefinition cause) {
        super(String.valueOf(cause.getMessage()), cause);
        this.problems = cause.problems();
    }

    /** Each mistake with its file, line and column. The list is empty if the mistake is not in a file. */
    public List<Problem> problems() {
        return problems;
    }

    @Override
    public Kind kind() {
        return Kind.INVALID;
    }
}
