package dev.stoker.client.runsource;

import dev.stoker.activities.store.IndexedRun;
import dev.stoker.activities.store.RunIndex;
import dev.stoker.activities.store.SavedRuns;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Disk;
import dev.stoker.activities.support.ProcessIdentity;
import dev.stoker.client.api.ConflictException;
import dev.stoker.client.api.NotFoundException;
import dev.stoker.client.api.RunSummary;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.api.RunStatus;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Runs that have no Temporal server. The process that hosts one keeps its status in the store and takes commands from
 * files there (see {@link FolderPublisher}), so other processes can see and control it with no port open.
 */
public final class FolderRuns implements RunSource {
    static final String HOST_FILE = "host.json";
    static final String COMMANDS_FOLDER = "orders";

    /** A command's file. Processes of other releases read it, so the fields keep their names. */
    record CommandFile(String order, @Nullable Object argument) {}

    private final Store store;
    private final SavedRuns saved;

    public FolderRuns(Store store) {
        this.store = store;
        this.saved = new SavedRuns(store);
    }

    /** Keeps the id for this process until the claim is closed. Throws {@link ConflictException} if a run has it. */
    public IdClaim claim(String id) {
        IdClaim claim = IdClaim.of(store, id).orElseThrow(() -> stillOpen(id));
        // The lock proves nothing on a store that has no locks or is shared with another machine, so check the status
        // too.
        if (find(id).filter(run -> !run.phase().ended()).isPresent()) {
            claim.close();
            throw stillOpen(id);
        }
        return claim;
    }

    static ConflictException stillOpen(String id) {
        return new ConflictException("a run with the id " + Texts.quote(id) + " is still open");
    }

    private Optional<RunStatus> find(String id) {
        return saved.find(id).map(this::cancelledIfHostEnded);
    }

    private RunStatus cancelledIfHostEnded(RunStatus run) {
        if (run.phase().ended()) {
            return run;
        }
        Optional<String> host = Disk.readJson(folder(run).resolve(HOST_FILE), String.class);
        if (host.isPresent() && !ProcessIdentity.hasEnded(host.get())) {
            return run;
        }
        Instant lastWrite = Instant.ofEpochMilli(folder(run).toFile().lastModified());
        return run.abandoned(Phase.Cancelled, "the process that held the run has ended", null, lastWrite);
    }

    @Override
    public RunStatus status(String id) {
        return find(id).orElseThrow(() -> new NotFoundException("there is no run " + Texts.quote(id)
                + " on this machine; if a Temporal server holds it, set TEMPORAL_ADDRESS"));
    }

    @Override
    public boolean isOpen(String id) {
        return !status(id).phase().ended();
    }

    /** The newest first. One that was saved as open is read again, since its host may have ended. */
    public Stream<RunSummary> list(RunIndex.Filter filter, Instant now) {
        return new RunIndex(store)
                .list(filter, now)
                .map(entry -> entry.phase().ended()
                        ? entry
                        : saved.find(entry.run())
                                .map(this::cancelledIfHostEnded)
                                .flatMap(IndexedRun::of)
                                .orElse(entry))
                .map(RunSummary::of);
    }

    /** A command file holds only the first argument. It is delivered once, so it needs no request id. */
    @Override
    public void send(String id, RunControl control, Object... arguments) {
        // The host takes the files in the order of their names.
        String name = System.currentTimeMillis() + "-" + UUID.randomUUID();
        Path file = folder(status(id)).resolve(COMMANDS_FOLDER).resolve(name);
        try {
            store.writeJson(file, new CommandFile(control.wireName(), arguments.length == 0 ? null : arguments[0]));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Path folder(RunStatus run) {
        return store.run(run.ref().orElseThrow());
    }

    @Override
    public CompletableFuture<?> closing(String id) {
        return new CompletableFuture<>();
    }
}
