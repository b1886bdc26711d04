package dev.stoker.activities.store;

import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.workflows.api.RunStatus;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/** The last status of each run, which is all there is of one that had no Temporal server. */
public record SavedRuns(Store store) {
    public static final String FILE = "status.json";
    private static final Comparator<RunStatus> NEWEST_FIRST = Comparator.comparing(
                    (RunStatus run) -> requireNonNullElse(run.startedAt(), Instant.EPOCH))
            .reversed();

    public void save(RunStatus status) throws IOException {
        if (status.ref().isPresent()) {
            store.writeJson(store.run(status.ref().get()).resolve(FILE), status);
        }
    }

    /** Also sends it on, if the store is elsewhere. After {@link Unavailable}, tries go on in the background. */
    public void publish(RunStatus status) throws IOException {
        save(status);
        if (status.ref().isPresent()) {
            Path file = store.run(status.ref().get()).resolve(FILE);
            try {
                store.mirror().push(file);
            } catch (Unavailable e) {
                var unused = store.mirror().pushOrWarn(file);
                throw e;
            }
        }
    }

    /** The newest run with this id. */
    public Optional<RunStatus> find(String id) {
        return read(store.runs(id)).min(NEWEST_FIRST);
    }

    /** Newest first, without their steps. */
    public List<RunStatus> list() {
        return Store.list(store.runs()).stream()
                .flatMap(SavedRuns::readOrWarn)
                .map(RunStatus::withoutSteps)
                .sorted(NEWEST_FIRST)
                .toList();
    }

    /** In a store that several users share, one's folder must not keep the others from their list. */
    private static Stream<RunStatus> readOrWarn(Path ofOneId) {
        try {
            return read(ofOneId).toList().stream();
        } catch (Refused | Unavailable e) {
            LoggerFactory.getLogger(SavedRuns.class).warn("the list leaves out a run: {}", e.getMessage());
            return Stream.empty();
        }
    }

    private static Stream<RunStatus> read(Path ofOneId) {
        return Store.list(ofOneId).stream().flatMap(run -> Store.readJson(run.resolve(FILE), RunStatus.class).stream());
    }
}
