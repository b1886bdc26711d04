package dev.stoker.runners.local;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.Observer;
import dev.stoker.activities.Refused;
import dev.stoker.activities.store.ShippedFiles;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Disk;
import dev.stoker.activities.support.ProcessIdentity;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.run.Names;
import dev.stoker.workflows.state.AttemptRef;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.RunRef;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A local run's folder in the store: its workspace, its shipped files, and scratch space for each attempt. */
record LocalFolders(Store store, Supplier<String> installation) {
    private static final String OWNER = "owner.json";

    record Owner(RunRef run, String installation, @Nullable Instant keepUntil) {}

    Path of(RunRef run) {
        return store.local().resolve(Names.label(run.key()));
    }

    Path workspace(RunRef run) {
        return of(run).resolve("workspace");
    }

    Path scratch(AttemptRef attempt) {
        return of(attempt.run()).resolve(attempt.name());
    }

    Path files(AttemptRef attempt) {
        return scratch(attempt).resolve("files");
    }

    Path artifacts(AttemptRef attempt) {
        return scratch(attempt).resolve("artifacts");
    }

    Path inputs(AttemptRef attempt) {
        return scratch(attempt).resolve("inputs");
    }

    void prepare(AttemptSpec spec, Observer observer) throws IOException {
        RunRef run = spec.ref().run();
        store.writeJson(of(run).resolve(OWNER), new Owner(run, installation.get(), null));
        store.create(scratch(spec.ref()));
        if (spec.usesArtifacts()) {
            // A worker that died may have left some of either.
            for (Path folder : List.of(artifacts(spec.ref()), inputs(spec.ref()))) {
                Disk.deleteTree(folder);
                store.create(folder);
            }
        }
        if (spec.workspace() != null) {
            store.create(workspace(run));
        }
        for (AttemptSpec.ShippedFile file : spec.files().values()) {
            Path path = files(spec.ref()).resolve(Locations.staged(file.path()));
            if (file.large()) {
                store.create(requireNonNull(path.getParent()));
                Files.copy(
                        new ShippedFiles(store).require(file.path(), file.hash()),
                        path,
                        StandardCopyOption.REPLACE_EXISTING);
            } else {
                store.write(path, observer.file(file));
            }
            Files.setPosixFilePermissions(path, PosixFilePermissions.fromString("r-xr-xr-x"));
        }
    }

    void close(RunRef run, @Nullable Instant keepWorkspaceUntil) {
        if (keepWorkspaceUntil == null || !Files.isDirectory(workspace(run))) {
            delete(of(run));
            return;
        }
        try {
            store.writeJson(of(run).resolve(OWNER), new Owner(run, installation.get(), keepWorkspaceUntil));
        } catch (IOException e) {
            throw new Refused("could not mark the workspace as kept: " + Texts.reason(e));
        }
    }

    void delete(Path folder) {
        try {
            if (Files.exists(folder)) {
                Disk.deleteTree(folder);
            }
        } catch (IOException e) {
            throw new Refused("could not remove " + folder + ": " + Texts.reason(e));
        }
    }

    /** This installation's runs, and those whose Temporal was inside a process that has ended. */
    List<Owner> owners() {
        return Disk.list(store.local()).stream()
                .flatMap(folder -> Disk.readJson(folder.resolve(OWNER), Owner.class).stream())
                .filter(owner -> owner.installation().equals(installation.get())
                        || ProcessIdentity.hasEnded(owner.installation()))
                .toList();
    }
}
