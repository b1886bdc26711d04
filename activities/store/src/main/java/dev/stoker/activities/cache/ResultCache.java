package dev.stoker.activities.cache;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.store.ArtifactHolds;
import dev.stoker.activities.store.ArtifactStore;
import dev.stoker.activities.store.Remote;
import dev.stoker.activities.store.Store;
import dev.stoker.activities.support.Disk;
import dev.stoker.definitions.model.Cache;
import dev.stoker.definitions.run.Artifact;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.state.AttemptSpec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The outputs and artifacts of steps with {@code cache}, by their {@link CacheKey}. */
public record ResultCache(Store store) {
    private static final Logger LOG = LoggerFactory.getLogger(ResultCache.class);

    /** {@code location} is that of the runner, which older entries lack. */
    record Entry(
            String run,
            Instant at,
            Instant expires,
            Map<String, String> outputs,
            @Nullable String location,
            @JsonInclude(JsonInclude.Include.NON_EMPTY) Map<String, Artifact> artifacts) {}

    /** Throws if this machine's copy of the store cannot be read. */
    public Optional<Outcome> find(AttemptSpec spec, String location, Instant now) {
        Cache cache = spec.task().cache();
        if (cache == null) {
            return Optional.empty();
        }
        Path file = file(spec);
        try {
            store.mirror().pull(file);
        } catch (Refused | Unavailable e) {
            LOG.warn("{} is run without its cache: {}", spec.ref().step(), e.getMessage());
        }
        return Disk.readJson(file, Entry.class)
                .filter(entry -> entry.at().plus(cache.ttl()).isAfter(now))
                .filter(entry -> entry.location() == null || entry.location().equals(location))
                .filter(entry -> missing(spec, entry.outputs()).isEmpty())
                .filter(entry -> holdArtifacts(spec, entry))
                .map(entry -> Outcome.fromCache(entry.outputs(), "cached from " + entry.run())
                        .withArtifacts(entry.artifacts()));
    }

    /** Returns whether they are all there. The hold comes first, so that a pruning either sees it or has been seen. */
    private boolean holdArtifacts(AttemptSpec spec, Entry entry) {
        ArtifactStore stored = new ArtifactStore(store);
        try {
            for (String name : spec.artifacts()) {
                Artifact artifact = entry.artifacts().get(name);
                if (artifact == null) {
                    return false;
                } else if (name.equals(spec.artifacts().get(0))) {
                    new ArtifactHolds(stored).hold(artifact, spec.ref().run());
                }
                if (!stored.size(artifact.key()).equals(Optional.of(artifact.size()))) {
                    return false;
                }
            }
            return true;
        } catch (IOException e) {
            throw Disk.classify("cannot look for its artifacts", e);
        }
    }

    public void put(AttemptSpec spec, String location, Outcome outcome, Instant now) throws IOException {
        Cache cache = spec.task().cache();
        if (cache == null
                || outcome.phase() != Phase.Succeeded
                || outcome.cached()
                || !outcome.artifacts().keySet().containsAll(spec.artifacts())) {
            return;
        }
        List<String> missing = missing(spec, outcome.outputs());
        if (!missing.isEmpty()) {
            LOG.warn(
                    "the result of {} is not cached, since it lacks the output '{}'",
                    spec.ref().step(),
                    missing.get(0));
            return;
        }
        Path file = file(spec);
        store.writeJson(
                file,
                new Entry(
                        spec.ref().run().id(),
                        now,
                        now.plus(cache.ttl()),
                        outcome.outputs(),
                        location,
                        outcome.artifacts()));
        var unused = store.mirror().pushOrWarn(file);
    }

    /**
     * The outputs that a cached result must have and lacks: the declared ones, and those that other
     * steps read. An item of a fan-out may leave the latter out, since its readers get a list of what there is.
     */
    private static List<String> missing(AttemptSpec spec, Map<String, String> outputs) {
        List<String> needed = spec.ref().step().endsWith("]") ? spec.declared() : spec.wanted();
        return needed.stream()
                .filter(name -> !name.equals("*") && !outputs.containsKey(name))
                .toList();
    }

    /** Deletes the entries that have expired. */
    public void prune(Instant now) throws IOException {
        store.mirror().pull(store.cache());
        Remote remote = store.mirror().remote();
        for (Path file : Disk.list(store.cache())) {
            if (Disk.readJson(file, Entry.class)
                    .filter(entry -> entry.expires().isBefore(now))
                    .isPresent()) {
                Files.deleteIfExists(file);
                if (remote != null) {
                    remote.delete(store.layout().keyOf(file));
                }
            }
        }
    }

    private Path file(AttemptSpec spec) {
        return store.cache().resolve(CacheKey.of(spec) + ".json");
    }
}
