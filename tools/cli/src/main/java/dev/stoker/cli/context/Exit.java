package dev.stoker.cli.context;

import dev.stoker.activities.kubeapi.ApiError;
import dev.stoker.client.api.ClientErrors;
import dev.stoker.client.api.StokerException;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.PipelineWorkflow;
import dev.stoker.workflows.api.RunStatus;
import java.util.Optional;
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

    /** What a failure means for the command. One that no request or outage explains is reported as a bug. */
    public static Exit of(Exception failure) {
        if (failure instanceof Exit exit) {
            return exit;
        }
        Optional<RuntimeException> ofKubernetes = ApiError.translate(failure);
        StokerException known = ClientErrors.translate(ofKubernetes.isPresent() ? ofKubernetes.get() : failure)
                .orElse(null);
        if (known == null) {
            return new Exit(
                    TROUBLE, "unexpected fault: " + Texts.reason(failure) + " (set STOKER_DEBUG=1 for its stack)");
        }
        int code =
                switch (known.kind()) {
                    case NOT_FOUND, CONFLICT, INVALID -> USAGE;
                    case UNAVAILABLE, REFUSED -> TROUBLE;
                };
        return new Exit(code, known.getMessage());
    }

    public int code() {
        return code;
    }
}
