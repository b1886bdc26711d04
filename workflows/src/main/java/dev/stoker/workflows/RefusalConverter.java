package dev.stoker.workflows;

import dev.stoker.workflows.api.RequestRefused;
import io.temporal.api.failure.v1.Failure;
import io.temporal.common.converter.DataConverter;
import io.temporal.common.converter.FailureConverter;
import io.temporal.failure.DefaultFailureConverter;

/**
 * Gives a validator's refusal the same failure type as a handler's. A validator cannot throw the ApplicationFailure itself,
 * because the SDK would replace its type with the name of an internal class.
 */
final class RefusalConverter implements FailureConverter {
    private final FailureConverter standard = new DefaultFailureConverter();

    @Override
    public RuntimeException failureToException(Failure failure, DataConverter converter) {
        return standard.failureToException(failure, converter);
    }

    @Override
    public Failure exceptionToFailure(Throwable thrown, DataConverter converter) {
        Throwable typed = thrown instanceof RequestRefused refusal ? WorkflowFailures.of(refusal) : thrown;
        return standard.exceptionToFailure(typed, converter);
    }
}
