package dev.stoker.client.runsource;

import dev.stoker.client.api.Caller;
import dev.stoker.client.api.ConflictException;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.connection.Backend;
import dev.stoker.workflows.api.RunStatus;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Where runs are looked up. A method that takes an id throws {@link NotFoundException} if there is no such run. */
public interface RunSource {
    /** The Temporal server if one is configured, and otherwise the store. */
    static RunSource open(Backend backend, Caller caller) {
        if (backend.temporal().isConfigured()) {
            return new TemporalRuns(backend.temporal().require("a run"), caller, backend);
        }
        return new FolderRuns(backend.stores().configured());
    }

    RunStatus status(String id);

    boolean isOpen(String id);

    /** Why an open run cannot go on, if it cannot. This is cheaper than reading its status. */
    default Optional<String> stuck(String id) {
        return Optional.empty();
    }

    /** Returns once the request is stored, which may be before the run has acted on it. */
    void send(String id, RunControl control, Object... arguments);

    /** Completes when the run closes, so that a poller can wake early. It never completes if the source cannot tell. */
    CompletableFuture<?> closing(String id);

    /** Throws {@link ConflictException} if the run has ended. */
    default void requireOpen(String id) {
        if (!isOpen(id)) {
            throw new ConflictException(id + " has already ended: " + status(id).phase());
        }
    }
}
