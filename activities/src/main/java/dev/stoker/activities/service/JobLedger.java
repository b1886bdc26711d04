package dev.stoker.activities.service;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.store.Remote;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Disk;
import dev.stoker.activities.support.ProcessIdentity;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.Removal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Records each job and cluster in the store before it is created, so that the sweeper can find it. */
record JobLedger(Store store, Supplier<String> installation) {
    private Path folder() {
        return store.clusters(installation.get());
    }

    /** This installation's folder, and those of killed processes that ran a pipeline without a Temporal server. */
    private Stream<Path> folders() {
        return Stream.concat(
                Stream.of(folder()),
                Disk.list(requireNonNull(folder().getParent())).stream()
                        .filter(other -> ProcessIdentity.hasEnded(String.valueOf(other.getFileName()))));
    }

    private Path file(AttemptRef attempt) {
        return folder().resolve(attempt.name() + ".json");
    }

    void add(Removal removal) throws IOException {
        store.writeJson(file(removal.ref()), removal);
        store.mirror().push(file(removal.ref()));
    }

    void remove(AttemptRef attempt) throws IOException {
        Remote remote = store.mirror().remote();
        for (Path file : folders()
                .map(folder -> folder.resolve(file(attempt).getFileName()))
                .toList()) {
            if (remote != null) {
                remote.delete(store.layout().keyOf(file));
            }
            Files.deleteIfExists(file);
        }
    }

    List<Removal> of(String runner) {
        store.mirror().pull(folder());
        return folders()
                .flatMap(folder -> Disk.list(folder).stream())
                .flatMap(file -> Disk.readJson(file, Removal.class).stream())
                .filter(removal -> removal.placement() != null
                        && removal.placement().settings().runnerName().equals(runner))
                .toList();
    }
}
