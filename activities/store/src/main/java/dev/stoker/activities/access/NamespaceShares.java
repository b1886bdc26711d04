package dev.stoker.activities.access;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.store.ArtifactHolds;
import dev.stoker.activities.store.ArtifactStore;
import dev.stoker.activities.store.Remote;
import dev.stoker.activities.store.Store;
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
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.slf4j.LoggerFactory;

/** Which of the store's files a Kubernetes namespace's users may read: those of the runs that ran in it. */
public record NamespaceShares(Store store) {
    private static final Pattern RUN =
            Pattern.compile("(?:runs|usage)/[^/]+/(\\w+)/.+|(?:events|index/runs/[^/]+/[^/]+)/(\\w+)-[^/]+");

    private static final Pattern ARTIFACT = Pattern.compile("(artifacts/(\\w+)/[^/]+/\\d+/)[^/.]+");

    /** Records that the run is in its namespace. A failure is logged, and never fails the run. */
    public void add(RunRef run) {
        Path marker = marker(run);
        try {
            // The marker is rewritten every hour, so that retention keeps it as long as the logs of a long run.
            if (marker.toFile().length() == 0
                    || marker.toFile().lastModified()
                            < Instant.now().minus(Duration.ofHours(1)).toEpochMilli()) {
                store.writeJson(marker, run);
                var unused = store.mirror().pushOrWarn(marker);
            }
        } catch (IOException e) {
            LoggerFactory.getLogger(NamespaceShares.class)
                    .warn("the logs of {} cannot be shared: {}", run.id(), Texts.reason(e));
        }
    }

    /** Whether a worker has put this very run in its namespace. Throws if the store cannot be read. */
    public boolean has(RunRef run) {
        Path marker = marker(run);
        if (marker.toFile().length() == 0) {
            store.mirror().pull(marker, marker::equals);
        }
        if (!Disk.isFile(marker)) {
            return false;
        } else if (marker.toFile().length() > 0) {
            return Disk.readJson(marker, RunRef.class).filter(run::equals).isPresent();
        }
        // An older worker's marker is empty and proves only the key, so the run's folder must confirm the rest.
        return Disk.attributes(store.run(run)).isPresent()
                && Disk.readJson(store.layout().status(run), RunStatus.class)
                        .flatMap(RunStatus::ref)
                        .map(run::equals)
                        .orElse(true);
    }

    private Path marker(RunRef run) {
        return store.shares()
                .resolve(Names.label(requireNonNull(run.namespace())))
                .resolve(Names.label(run.key()));
    }

    /** Tests whether the namespace's users may read a key of the store. It caches its answer for each run. */
    public Predicate<String> of(String namespace) {
        Map<String, Boolean> runs = new HashMap<>();
        Predicate<String> ranHere = runKey -> runs.computeIfAbsent(runKey, absent -> hasMarker(namespace, runKey));
        Map<String, List<Remote.Entry>> holds = new HashMap<>();
        String ownDays = "index/days/namespace/" + Names.label(namespace) + "/";
        return key -> {
            if (key.startsWith(ownDays) || key.equals("index/complete")) {
                return true;
            }
            Matcher artifact = ARTIFACT.matcher(key);
            if (artifact.matches()) {
                // A run that took it from the cache can outlast the marker of the run that made it.
                return ranHere.test(artifact.group(2))
                        || holds.computeIfAbsent(artifact.group(2), this::holdsOn).stream()
                                .filter(hold -> hold.key().startsWith(artifact.group(1)))
                                .anyMatch(hold -> ArtifactHolds.holder(hold)
                                        .filter(ranHere)
                                        .isPresent());
            }
            Matcher run = RUN.matcher(key);
            return run.matches() && ranHere.test(requireNonNullElse(run.group(1), run.group(2)));
        };
    }

    private boolean hasMarker(String namespace, String runKey) {
        Path marker = store.shares().resolve(Names.label(namespace)).resolve(runKey);
        if (!Disk.isFile(marker)) {
            store.mirror().pull(marker);
        }
        return Disk.isFile(marker);
    }

    private List<Remote.Entry> holdsOn(String runKey) {
        try {
            return new ArtifactStore(store)
                    .list(store.layout().artifacts().resolve(runKey)).stream()
                            .filter(file -> ArtifactHolds.holder(file).isPresent())
                            .toList();
        } catch (IOException e) {
            throw Disk.classify("cannot read the store", e);
        }
    }
}
