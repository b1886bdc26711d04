package dev.stoker.activities.executions;

import dev.stoker.activities.Refused;
import dev.stoker.activities.calendar.CalendarStore;
import dev.stoker.activities.store.RunArchive;
import dev.stoker.activities.store.SavedInput;
import dev.stoker.activities.store.SavedRuns;
import dev.stoker.activities.store.SavedState;
import dev.stoker.activities.store.ShippedFiles;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Definition;
import dev.stoker.workflows.Payloads;
import dev.stoker.workflows.api.RunOptions;
import dev.stoker.workflows.engine.state.RunState;
import dev.stoker.workflows.engine.state.Setup;
import dev.stoker.workflows.state.Origin;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.temporal.client.WorkflowClient;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Gives a closed run's state and input from Temporal, or from the store once Temporal has dropped them. */
public final class ClosedRuns {
    /** As {@link RunOptions#resumeFrom}, whichever execution the store has. No Temporal has it, so a worker that cannot read saved runs refuses the rerun. */
    static final String LAST_SAVED = new UUID(0, 0).toString();

    private final HistoryReplay replay;
    private final InputReader inputs;
    private final Store store;
    private final RunArchive archive;
    private final ShippedFiles files;
    private final CalendarStore calendar;

    public ClosedRuns(WorkflowClient client, Store store) {
        this.replay = new HistoryReplay(client);
        this.inputs = new InputReader(client);
        this.store = store;
        this.archive = new RunArchive(store);
        this.files = new ShippedFiles(store);
        this.calendar = new CalendarStore(store, client.getOptions().getNamespace());
    }

    /** Saves what a rerun will need. A run that has outlasted its input is saved without it. */
    public void save(SavedState closed) throws IOException {
        try {
            archive.save(closed);
        } finally {
            saveInput(closed.state().setup);
        }
    }

    private void saveInput(Setup setup) throws IOException {
        WorkflowInput given;
        try {
            given = inputs.read(setup.run().id(), setup.source());
        } catch (Refused dropped) {
            // It is written again, so that it is kept as long as the state.
            Optional<SavedInput> earlier = archive.input(setup);
            if (earlier.isPresent()) {
                archive.save(setup.run(), earlier.get());
            }
            return;
        }
        RunOptions options = given.options();
        archive.save(
                setup.run(),
                new SavedInput(
                        setup.source(), options.file(), given.text(), files.keep(options.files()), options.large()));
    }

    /**
     * The state for the execution {@code current} to go on from, which is empty if the id has had no run that loaded.
     * Throws {@link Refused} if it has had one whose state is lost.
     *
     * @param from the execution to go on from, or null for the last
     */
    public Optional<RunState> toResume(String id, @Nullable String from, String current) {
        if (from == null) {
            return replay.before(id, current)
                    .map(HistoryReplay.Replayed::state)
                    .or(() -> saved(id).map(SavedState::state));
        }
        try {
            return replay.state(id, from);
        } catch (StatusRuntimeException e) {
            if (e.getStatus().getCode() != Status.Code.NOT_FOUND) {
                throw e;
            }
        }
        return Optional.of(saved(id)
                .filter(saved -> from.equals(LAST_SAVED) || from.equals(saved.execution()))
                .orElseThrow(() -> new Refused(
                        "Temporal no longer has the execution that the rerun was to go on from, and the store " + store
                                + " does not have it either; start a new run with stoker run"))
                .state());
    }

    private Optional<SavedState> saved(String id) {
        return new SavedRuns(store)
                .fetch(id)
                .filter(status -> status.refused() == null && status.phase().ended())
                .map(status -> archive.state(status).orElseThrow(() -> new Refused(lostState(id))));
    }

    static String lostState(String id) {
        return "Temporal no longer has " + id
                + ", and the store has only its status, which is all that older versions of Stoker saved; start a new run with stoker run, and give it the parameters that stoker status --json shows";
    }

    /** The input that this setup was loaded from. Throws {@link Refused} if that is lost. */
    public WorkflowInput input(Setup setup) {
        try {
            return inputs.read(setup.run().id(), setup.source());
        } catch (Refused dropped) {
            return restored(archive.input(setup).orElseThrow(() -> dropped));
        }
    }

    /**
     * The parameters that a rerun is given.
     *
     * @param takesDeployed whether it takes a deployed version, and so loses the values that came with its run's
     */
    public Map<String, Object> given(
            Setup previous, Definition definition, Map<String, Object> changes, boolean takesDeployed) {
        Map<String, Object> given = previous.givenWith(definition);
        if (takesDeployed) {
            deployedParams(previous).forEach(given::remove);
        }
        given.putAll(changes);
        return given;
    }

    /** A run that an earlier release's Schedule started names no version, so its time tells which it had. */
    private Map<String, Object> deployedParams(Setup setup) {
        String pipeline = setup.run().pipeline();
        return Optional.ofNullable(setup.origin())
                .map(Origin::version)
                .or(() -> calendar.deployments()
                        .history(pipeline)
                        .flatMap(history -> history.at(setup.time()))
                        .map(then -> then.release().version()))
                .flatMap(version -> calendar.versions().find(pipeline, version))
                .map(content -> content.options().params())
                .orElse(Map.of());
    }

    private WorkflowInput restored(SavedInput saved) {
        Map<String, byte[]> contents = new TreeMap<>();
        saved.files()
                .forEach((name, hash) -> contents.put(
                        name,
                        files.find(hash)
                                .orElseThrow(() -> new Refused(
                                        "neither Temporal nor the store has the run's file " + Texts.quote(name)
                                                + "; give the definition again with stoker rerun --file"))));
        return new WorkflowInput(
                Payloads.raw(saved.text()),
                new RunOptions(Map.of(), null, null, null, saved.file(), contents, saved.large(), null, null));
    }
}
