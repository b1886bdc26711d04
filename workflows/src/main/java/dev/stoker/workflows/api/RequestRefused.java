package dev.stoker.workflows.api;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.Optional;

/** A run refuses an approval or a rerun. The message is written for the user who asked. */
public final class RequestRefused extends RuntimeException {
    private static final long serialVersionUID = 1;

    /** Each reason has its own type of Temporal {@code ApplicationFailure}. */
    public enum Reason {
        /** The request names a step that the run does not have. */
        NOT_FOUND("NotFound"),
        /** The request makes sense, but not in the run's present state. */
        CONFLICT("Conflict"),
        /** The request is malformed or ambiguous. */
        INVALID("InvalidRequest");

        private final String failureType;

        Reason(String failureType) {
            this.failureType = failureType;
        }

        public String failureType() {
            return failureType;
        }

        /** Empty for a failure that is no refusal, such as that of a worker which does not know the update. */
        public static Optional<Reason> ofFailureType(String type) {
            return Arrays.stream(values())
                    .filter(reason -> reason.failureType.equals(type))
                    .findFirst();
        }
    }

    private final Reason reason;

    public RequestRefused(Reason reason, String message) {
        super(message);
        this.reason = reason;
    }

    public Reason reason() {
        return reason;
    }

    @Override
    public String getMessage() {
        return requireNonNull(super.getMessage());
    }
}
