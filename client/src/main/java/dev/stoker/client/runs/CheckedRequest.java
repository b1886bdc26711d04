package dev.stoker.client.runs;

import dev.stoker.client.runsource.RunControl;
import dev.stoker.client.runsource.RunSource;
import dev.stoker.client.runsource.StatusReading;
import dev.stoker.client.runsource.TemporalRuns;
import dev.stoker.workflows.api.RequestId;
import dev.stoker.workflows.api.RunStatus;
import java.util.UUID;

/**
 * Delivers one approval or rerun to an open run. The caller first checks it against {@link #status}, since a signal gives
 * no refusal. It then goes as an update if a worker is up, and as a signal if the update gets no verdict. Both carry the
 * same id, so the run acts once even if both arrive.
 */
record CheckedRequest(RunSource source, String id, StatusReading reading, RequestId requestId) {
    static CheckedRequest to(RunSource source, String id) {
        StatusReading reading = source instanceof TemporalRuns temporal
                ? temporal.readLatest(id)
                : new StatusReading(source.status(id), false);
        return new CheckedRequest(source, id, reading, newId());
    }

    static RequestId newId() {
        return new RequestId(UUID.randomUUID().toString());
    }

    RunStatus status() {
        return reading.status();
    }

    /** Returns whether the run has applied the request, and throws if the run has refused it. */
    boolean tryUpdate(RunControl control, Object request) {
        return reading.fromWorker()
                && source instanceof TemporalRuns temporal
                && temporal.tryUpdate(id, control, request, requestId);
    }

    void signal(RunControl control, Object request) {
        source.send(id, control, request, requestId);
    }
}
