package dev.stoker.activities.store;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.support.Disk;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.state.RunRef;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.slf4j.LoggerFactory;

/** The last status of each run. For a run that had no Temporal server, it is the only record. */
public record SavedRuns(Store store) {
    public static final String FILE = StoreLayout.STATUS_FILE;

    private static final Pattern STATUS_KEY = Pattern.compile("runs/[^/]+/([^/]+)/" + Pattern.quote(FILE));
    private static final Comparator<RunStatus> NEWEST_FIRST = Comparator.comparing(
                    (RunStatus run) -> requireNonNullElse(run.startedAt(), Instant.EPOCH))
            .reversed();

    /** Writes to this machine's folder only. */
    public void save(RunStatus status) throws IOException {
        if (status.ref().isPresent()) {
            store.writeJson(store.layout().status(status.ref().get()), status);
            new IndexWriter(store.unmirrored()).addOrWarn(status);
        }
    }

    /** Saves it and pushes it to the remote. If this throws {@link Unavailable}, the push is retried in the background. */
    public void publish(RunStatus status) throws IOException {
        save(status);
        if (status.ref().isPresent()) {
            store.mirror().pushOrRetry(store.layout().status(status.ref().get()));
            if (store.mirror().remote() != null) {
                new IndexWriter(store).addOrWarn(status);
            }
        }
    }

    /** Reads this one run from this machine's folder. The caller pulls it first. */
    public Optional<RunStatus> find(RunRef run) {
        return Disk.readJson(store.layout().status(run), RunStatus.class);
    }

    /** The newest run with this id. */
    public Optional<RunStatus> find(String id) {
        return readAll(store.runs(id)).stream().min(NEWEST_FIRST);
    }

    /** The same, after fetching the id's statuses from the remote. */
    public Optional<RunStatus> fetch(String id) {
        Path folder = store.runs(id);
        store.mirror().pull(folder, file -> file.startsWith(folder) && file.endsWith(FILE));
        return find(id);
    }

    /** Reads every saved run, in no order, which is slow in a large store. */
    public void forEach(Consumer<RunStatus> receiver) {
        try {
            files().forEach(file -> readOrWarn(file).ifPresent(receiver));
        } catch (IOException e) {
            throw Disk.classify("cannot read the store", e);
        }
    }

    /** The status files of all runs: the remote's if there is one, and otherwise this machine's. */
    List<Remote.Entry> files() throws IOException {
        Remote remote = store.mirror().remote();
        if (remote != null) {
            return remote.list(store.layout().keyOf(store.runs()) + "/").stream()
                    .filter(file -> STATUS_KEY.matcher(file.key()).matches())
                    .toList();
        }
        return Disk.list(store.runs()).stream()
                .flatMap(idFolder -> filesOrWarn(idFolder).stream())
                .toList();
    }

    /** In a store that several users share, one user's unreadable folder must not break the others' lists. */
    private List<Remote.Entry> filesOrWarn(Path idFolder) {
        try {
            return Disk.list(idFolder).stream()
                    .filter(Files::isDirectory)
                    .flatMap(run -> store.entries(StoreLayout.statusIn(run)).stream())
                    .toList();
        } catch (Refused e) {
            warnOfUnreadable(e);
            return List.of();
        }
    }

    /** The key of the run whose status is in one of {@link #files}. */
    static String runKeyOf(Remote.Entry file) {
        return STATUS_KEY.matcher(file.key()).replaceFirst("$1");
    }

    /** Reads one of {@link #files}. */
    Optional<RunStatus> readOrWarn(Remote.Entry entry) {
        return store.file(entry.key()).flatMap(file -> {
            store.mirror().pull(file, file::equals);
            try {
                return Disk.readJson(file, RunStatus.class);
            } catch (Refused e) {
                warnOfUnreadable(e);
                return Optional.empty();
            }
        });
    }

    private static void warnOfUnreadable(Refused failure) {
        LoggerFactory.getLogger(SavedRuns.class).warn("the list leaves out a run: {}", failure.getMessage());
    }

    private static List<RunStatus> readAll(Path idFolder) {
        return Disk.list(idFolder).stream()
                .flatMap(run -> Disk.readJson(StoreLayout.statusIn(run), RunStatus.class).stream())
                .toList();
    }
}
