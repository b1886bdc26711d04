package dev.stoker.client.logs;

import dev.stoker.client.api.Caller;
import dev.stoker.client.api.ClientErrors;
import dev.stoker.client.connection.Backend;

/** The logs of a run's steps, drivers and executors, merged in order of time. */
public final class RunLogs {
    private final Backend backend;
    private final Caller caller;

    public RunLogs(Backend backend, Caller caller) {
        this.backend = backend;
        this.caller = caller;
    }

    /** Checks the request and finds the run and the step, so that a caller learns of a mistake before any output. */
    public LogReader open(LogRequest request) {
        return ClientErrors.call(() -> new LogReader(backend, caller, request));
    }

    public LogReader.Result read(LogRequest request, LogListener listener) {
        return open(request).read(listener);
    }
}
