package dev.stoker.activities.store;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.definitions.Texts;
import dev.stoker.definitions.run.Names;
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
public record Shares(Store store) {
    private static final Pattern RUN = Pattern.compile("(?:runs|usage)/[^/]+/(\\w+)/.+|events/(\\w+)-[^/]+");

    /** Its trouble is logged, and never a run's. */
    public void add(RunRef run) {
        Path mark = store.shares()
                .resolve(Names.label(requireNonNull(run.namespace())))
                .resolve(Names.label(run.key()));
        try {
            // Renewed now and then, so that it lasts as long as a long run's logs do.
            if (mark.toFile().lastModified()
                    < Instant.now().minus(Duration.ofHours(1)).toEpochMilli()) {
                store.write(mark, new byte[0]);
                var unused = store.mirror().pushOrWarn(mark);
            }
        } catch (IOException e) {
            LoggerFactory.getLogger(Shares.class)
                    .warn("the logs of {} cannot be shared: {}", run.id(), Texts.reason(e));
        }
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
