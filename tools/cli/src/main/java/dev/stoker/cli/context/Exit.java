package dev.stoker.cli.context;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.client.api.StokerException;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.PipelineWorkflow;
import dev.stoker.workflows.api.RunStatus;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.grpc.StatusRuntimeException;
import io.temporal.failure.TemporalException;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.jspecify.annotations.Nullable;

/** Ends a command with a message and an exit code. */
public final class Exit extends RuntimeException {
    public static final int OK = 0;
    /** The run failed or was cancelled. */
    public static final int FAILED = 1;
    /** A bad definition, or bad usage. */
    public static final int USAGE = 2;
    /** Stoker could not do its work. */
    public static final int TROUBLE = 3;

    public static final int INTERRUPTED = 130;

    private static final long serialVersionUID = 1;

    private final int code;

    public Exit(int code, @Nullable String message) {
        super(message);
        this.code = code;
    }

    public static Exit usage(String message) {
        return new Exit(USAGE, message);
    }

    public static int of(RunStatus run) {
        if (run.refused() != null) {
            return run.refused().equals(PipelineWorkflow.INVALID) ? USAGE : TROUBLE;
        }
        return run.phase().ended() && run.phase() != Phase.Succeeded ? FAILED : OK;
    }

    public static Exit of(Exception failure) {
        if (failure instanceof Exit exit) {
            return exit;
        } else if (failure instanceof InvalidDefinition) {
            return new Exit(USAGE, failure.getMessage());
        } else if (failure instanceof StokerException known) {
            return new Exit(
                    switch (known.kind()) {
                        case NOT_FOUND, CONFLICT, INVALID -> USAGE;
                        case UNAVAILABLE, REFUSED -> TROUBLE;
                    },
                    known.getMessage());
        } else if (failure instanceof BadValue bad) {
            return usage(bad.explained());
        } else if (failure instanceof Refused || failure instanceof Unavailable) {
            return new Exit(TROUBLE, failure.getMessage());
        } else if (failure instanceof KubernetesClientException refused) {
            return new Exit(TROUBLE, "Kubernetes: " + ApiError.message(refused));
        } else if (failure instanceof StatusRuntimeException || failure instanceof TemporalException) {
            return new Exit(TROUBLE, "Temporal: " + Texts.reason(failure));
        }
        boolean files = failure instanceof IOException || failure instanceof UncheckedIOException;
        return new Exit(
                TROUBLE,
                files
                        ? Texts.reason(failure)
                        : "unexpected fault: " + Texts.reason(failure) + " (set STOKER_DEBUG=1 for its stack)");
    }

    public int code() {
        return code;
    }
}
