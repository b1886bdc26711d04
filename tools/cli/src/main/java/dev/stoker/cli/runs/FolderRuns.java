package dev.stoker.cli.runs;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.store.SavedRuns;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.ProcessIdentity;
import dev.stoker.cli.context.Exit;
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
 * Runs that have no Temporal server. The process that holds one keeps its status in the store, and takes orders from
 * files there, so other terminals can see and steer it with no port open.
 */
public final class FolderRuns implements Runs {
    private static final String HOST = "host.json";
    private static final String ORDERS = "orders";

    record Order(String order, @Nullable Object argument) {}

    private final Store store;
    private final SavedRuns saved;

    public FolderRuns(Store store) {
        this.store = store;
        this.saved = new SavedRuns(store);
    }

    /** Keeps the id for this process until the claim is closed. Throws {@link Exit} if a run has it. */
    public IdClaim claim(String id) {
        IdClaim claim = IdClaim.of(store, id).orElseThrow(() -> stillOpen(id));
        // A store that has no locks, or is shared with another machine, still shows the runs that have begun.
        if (find(id).filter(run -> !run.phase().ended()).isPresent()) {
            claim.close();
            throw stillOpen(id);
        }
        return claim;
    }

    private static Exit stillOpen(String id) {
        return Exit.usage("a run with the id " + Texts.quote(id) + " is still open");
    }

    public Optional<RunStatus> find(String id) {
        return saved.find(id).map(this::current);
    }

    private RunStatus current(RunStatus run) {
        Path host = folder(run).resolve(HOST);
        return !run.phase().ended()
                        && Store.readJson(host, String.class)
                                .map(ProcessIdentity::hasEnded)
                                .orElse(true)
                ? run.abandoned(
                        Phase.Cancelled,
                        "the process that held the run has ended",
                        null,
                        Instant.ofEpochMilli(folder(run).toFile().lastModified()))
                : run;
    }

    @Override
    public RunStatus status(String id) {
        return find(id).orElseThrow(() -> Exit.usage("there is no run " + Texts.quote(id)
                + " on this machine; if a Temporal server holds it, set TEMPORAL_ADDRESS"));
    }

    @Override
    public boolean isOpen(String id) {
        return !status(id).phase().ended();
    }

    @Override
    public Stream<Summary> list() {
        return saved.list().stream()
                .map(this::current)
                .map(run -> new Summary(
                        run.id(),
                        run.pipeline(),
                        run.phase(),
                        requireNonNullElse(run.startedAt(), Instant.EPOCH),
                        run.endedAt()));
    }

    @Override
    public void steer(String id, String order, @Nullable Object argument) {
        try {
            store.writeJson(
                    folder(status(id)).resolve(ORDERS).resolve(System.currentTimeMillis() + "-" + UUID.randomUUID()),
                    new Order(order, argument));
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

    @Override
    public void close() {}
}
