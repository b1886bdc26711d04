package dev.stoker.workflows;

import dev.stoker.definitions.Texts;
import dev.stoker.workflows.api.RequestRefused;
import io.temporal.failure.ApplicationFailure;

/** Makes and reads Temporal's failures. */
public final class WorkflowFailures {
    private WorkflowFailures() {}

    /** A failure for users to read. It has no stack trace, which would say nothing about their pipeline. */
    static ApplicationFailure of(String message, String type, Object... details) {
        ApplicationFailure failure = ApplicationFailure.newNonRetryableFailure(message, type, details);
        failure.setStackTrace(new StackTraceElement[0]);
        return failure;
    }

    static ApplicationFailure of(RequestRefused refusal) {
        return of(refusal.getMessage(), refusal.reason().failureType());
    }

    /** The message of a failed activity, without the SDK's wording around it. */
    public static String reason(Throwable failure) {
        return failure.getCause() instanceof ApplicationFailure cause
                ? cause.getOriginalMessage()
                : Texts.reason(failure);
    }
}
