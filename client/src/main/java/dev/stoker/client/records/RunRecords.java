package dev.stoker.client.records;

import dev.stoker.activities.store.SavedRuns;
import dev.stoker.activities.store.Store;
import dev.stoker.client.api.Caller;
import dev.stoker.client.api.ClientErrors;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.connection.StoreLocator;
import dev.stoker.client.runsource.RunSource;
import dev.stoker.workflows.api.RunStatus;
import java.util.Optional;

/** Finds a run together with its store, even after Temporal's retention has dropped the run. */
public final class RunRecords {
    private final Backend backend;
    private final Caller caller;

    public RunRecords(Backend backend, Caller caller) {
        this.backend = backend;
        this.caller = caller;
    }

    /** The run, with the store that {@link StoreLocator#holding} finds for it. Throws {@link NotFoundException}. */
    public RunRecord find(String id) {
        return ClientErrors.call(() -> {
            RunStatus run;
            try {
                run = RunSource.open(backend, caller).status(id);
            } catch (NotFoundException unknown) {
                Store store = backend.stores().discovered(null);
                return new RunRecord(savedStatus(store, id).orElseThrow(() -> unknown), store);
            }
            return new RunRecord(run, backend.stores().holding(run));
        });
    }

    /** A status that was read already, with the configured store. No cluster is asked for its store. */
    public RunRecord of(RunStatus run) {
        return ClientErrors.call(() -> new RunRecord(run, backend.stores().configured(run.namespace())));
    }

    /** The status that the newest run with this id saved. */
    public static Optional<RunStatus> savedStatus(Store store, String id) {
        return new SavedRuns(store).fetch(id);
    }
}
