package dev.stoker.activities.store;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.support.Disk;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.engine.state.Setup;
import dev.stoker.workflows.state.RunRef;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;

/** What a rerun needs of a closed run that Temporal has dropped. Reads throw {@link Refused} or {@link Unavailable}. */
public record RunArchive(Store store) {

    /** Replaces what an earlier execution of the run saved. */
    public void save(SavedState state) throws IOException {
        publish(store.layout().state(state.state().setup.run()), state);
    }

    public void save(RunRef run, SavedInput input) throws IOException {
        publish(store.layout().input(run), input);
    }

    private void publish(Path file, Object value) throws IOException {
        store.writeJson(file, value);
        store.mirror().pushOrRetry(file);
    }

    /** The state in which the run had this status, or a later one. An earlier one would undo a rerun that an older worker made. */
    public Optional<SavedState> state(RunStatus status) {
        Instant endedAt = requireNonNullElse(status.endedAt(), Instant.MAX);
        return status.ref()
                .flatMap(run -> read(store.layout().state(run), SavedState.class))
                .filter(saved -> saved.state().closedAt != null
                        && !saved.state().closedAt.isBefore(endedAt));
    }

    /** The input that this setup was loaded from. */
    public Optional<SavedInput> input(Setup setup) {
        return read(store.layout().input(setup.run()), SavedInput.class)
                .filter(saved -> saved.source().equals(setup.source()));
    }

    private <T> Optional<T> read(Path file, Class<T> type) {
        store.mirror().pull(file, file::equals);
        return Disk.readJson(file, type);
    }

    /** The hashes of the shipped files of all runs in this machine's folder. */
    public Set<String> shippedHashes() {
        Set<String> hashes = new HashSet<>();
        for (Path idFolder : Disk.list(store.runs())) {
            for (Path file : Disk.list(idFolder, StoreLayout.INPUT_SUFFIX)) {
                Disk.readJson(file, SavedInput.class).ifPresent(input -> {
                    hashes.addAll(input.files().values());
                    hashes.addAll(input.large().values());
                });
            }
        }
        return hashes;
    }
}
