package dev.stoker.activities.store;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.support.Disk;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Names;
import dev.stoker.workflows.api.RunStatus;
import dev.stoker.workflows.state.RunRef;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.slf4j.LoggerFactory;

/** Which of the store's files a Kubernetes namespace's users may read: those of the runs that ran in it. */
public record NamespaceShares(Store store) {
    private static final Pattern RUN = Pattern.compile("(?:runs|usage)/[^/]+/(\\w+)/.+|events/(\\w+)-[^/]+");

    /** Its trouble is logged, and never a run's. */
    public void add(RunRef run) {
        Path mark = mark(run);
        try {
            // Renewed now and then, so that it lasts as long as a long run's logs do.
            if (mark.toFile().length() == 0
                    || mark.toFile().lastModified()
                            < Instant.now().minus(Duration.ofHours(1)).toEpochMilli()) {
                store.writeJson(mark, run);
                var unused = store.mirror().pushOrWarn(mark);
            }
        } catch (IOException e) {
            LoggerFactory.getLogger(NamespaceShares.class)
                    .warn("the logs of {} cannot be shared: {}", run.id(), Texts.reason(e));
        }
    }

    /** Whether a worker has put this very run in its namespace. Throws if the store cannot be read. */
    public boolean has(RunRef run) {
        Path mark = mark(run);
        if (mark.toFile().length() == 0) {
            store.mirror().pull(mark, mark::equals);
        }
        if (!Disk.isFile(mark)) {
            return false;
        } else if (mark.toFile().length() > 0) {
            return Disk.readJson(mark, RunRef.class).filter(run::equals).isPresent();
        }
        // An older worker's mark is empty and vouches only for the key, so the run's folder stands for the rest.
        return Disk.attributes(store.run(run)).isPresent()
                && Disk.readJson(store.layout().status(run), RunStatus.class)
                        .flatMap(RunStatus::ref)
                        .map(run::equals)
                        .orElse(true);
    }

    private Path mark(RunRef run) {
        return store.shares()
                .resolve(Names.label(requireNonNull(run.namespace())))
                .resolve(Names.label(run.key()));
    }

    /** A test of keys, which remembers its answer for each run. */
    public Predicate<String> of(String namespace) {
        Map<String, Boolean> runs = new HashMap<>();
        return key -> {
            Matcher run = RUN.matcher(key);
            return run.matches()
                    && runs.computeIfAbsent(requireNonNullElse(run.group(1), run.group(2)), name -> {
                        Path mark =
                                store.shares().resolve(Names.label(namespace)).resolve(name);
                        if (!Disk.isFile(mark)) {
                            store.mirror().pull(mark);
                        }
                        return Disk.isFile(mark);
                    });
        };
    }
}
