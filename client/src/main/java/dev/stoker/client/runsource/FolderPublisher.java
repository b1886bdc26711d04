package dev.stoker.client.runsource;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.store.SavedRuns;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Disk;
import dev.stoker.activities.support.ProcessIdentity;
import dev.stoker.client.api.StokerException;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.api.RunStatus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The host's side of {@link FolderRuns}. It saves the run's status, and passes on the commands that others have left. */
public final class FolderPublisher {
    private static final Logger LOG = LoggerFactory.getLogger(FolderPublisher.class);

    private final Store store;
    private final RunSource embedded;
    private @Nullable RunStatus published;

    public FolderPublisher(Store store, RunSource embedded) {
        this.store = store;
        this.embedded = embedded;
    }

    /** Call this with each status that is read. Trouble with the store is only logged, since the run can go on. */
    public synchronized void publish(RunStatus run) {
        if (run.ref().isEmpty()) {
            return;
        }
        Path folder = store.run(run.ref().get());
        try {
            if (published == null) {
                store.writeJson(folder.resolve(FolderRuns.HOST_FILE), ProcessIdentity.current());
            }
            if (!run.equals(published)) {
                new SavedRuns(store).save(run);
                published = run;
            }
            for (Path file : Disk.list(folder.resolve(FolderRuns.COMMANDS_FOLDER))) {
                Optional<FolderRuns.CommandFile> command = Disk.readJson(file, FolderRuns.CommandFile.class);
                Files.delete(file);
                if (command.isPresent() && !run.phase().ended()) {
                    forward(run.id(), command.get());
                }
            }
        } catch (IOException | StokerException | Refused | Unavailable e) {
            LOG.debug("cannot publish the status: {}", Texts.reason(e));
        }
    }

    private void forward(String id, FolderRuns.CommandFile command) {
        Object[] arguments = command.argument() == null ? new Object[0] : new Object[] {command.argument()};
        RunControl.ofWireName(command.order()).ifPresent(control -> embedded.send(id, control, arguments));
    }
}
