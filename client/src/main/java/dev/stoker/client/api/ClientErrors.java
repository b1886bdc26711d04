package dev.stoker.client.api;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.executions.TemporalServer;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.api.RequestRefused;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.temporal.failure.TemporalException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Optional;
import java.util.function.Supplier;

/** Turns the failures of the layers below into {@link StokerException}. Every use case runs inside it. */
public final class ClientErrors {
    private ClientErrors() {}

    public static <T> T call(Supplier<T> useCase) {
        try {
            return useCase.get();
        } catch (RuntimeException e) {
            Optional<StokerException> known = translate(e);
            throw known.isPresent() ? known.get() : e;
        }
    }

    public static void run(Runnable useCase) {
        var unused = call(() -> {
            useCase.run();
            return true;
        });
    }

    /** Empty for a failure that no request or outage explains, which is therefore a bug. */
    public static Optional<StokerException> translate(Exception failure) {
        if (failure instanceof StokerException known) {
            return Optional.of(known);
        } else if (failure instanceof RequestRefused refused) {
            return Optional.of(of(refused));
        } else if (failure instanceof InvalidDefinition invalid) {
            return Optional.of(new InvalidRequestException(invalid));
        } else if (failure instanceof BadValue bad) {
            return Optional.of(new InvalidRequestException(bad.explained()));
        } else if (failure instanceof Refused refused) {
            return Optional.of(new RefusedException(refused.getMessage(), refused));
        } else if (failure instanceof Unavailable unavailable) {
            return Optional.of(new UnavailableException(unavailable.getMessage(), unavailable));
        } else if (failure instanceof StatusRuntimeException || failure instanceof TemporalException) {
            return Optional.of(ofTemporal(failure));
        } else if (failure instanceof IOException || failure instanceof UncheckedIOException) {
            return Optional.of(new RefusedException(Texts.reason(failure), failure));
        }
        return Optional.empty();
    }

    public static StokerException of(RequestRefused refused) {
        return switch (refused.reason()) {
            case NOT_FOUND -> new NotFoundException(refused.getMessage());
            case CONFLICT -> new ConflictException(refused.getMessage());
            case INVALID -> new InvalidRequestException(refused.getMessage());
        };
    }

    private static StokerException ofTemporal(Exception failure) {
        String message = "Temporal: " + Texts.reason(failure);
        return TemporalServer.isTransient(Status.fromThrowable(failure).asRuntimeException())
                ? new UnavailableException(message, failure)
                : new RefusedException(message, failure);
    }
}
