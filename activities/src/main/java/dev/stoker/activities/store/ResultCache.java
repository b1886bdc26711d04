package dev.stoker.activities.store;

import static java.util.Objects.requireNonNull;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Cache;
import dev.stoker.definitions.model.Task;
import dev.stoker.definitions.run.Outcome;
import dev.stoker.definitions.run.Phase;
import dev.stoker.workflows.state.AttemptSpec;
import dev.stoker.workflows.state.RunRef;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** The outputs of steps with {@code cache}, by a hash of all that went into them. */
public record ResultCache(Store store) {
    record Entry(String run, Instant at, Instant expires, Map<String, String> outputs) {}

    public Optional<Outcome> find(AttemptSpec spec, Instant now) {
        Cache cache = spec.task().cache();
        try {
            Stream.ofNullable(cache).forEach(any -> store.mirror().pull(file(spec)));
        } catch (Refused | Unavailable e) {
            LoggerFactory.getLogger(ResultCache.class)
                    .warn("{} is run without its cache: {}", spec.ref().step(), e.getMessage());
        }
        return cache == null
                ? Optional.empty()
                : Store.readJson(file(spec), Entry.class)
                        .filter(entry -> entry.at().plus(cache.ttl()).isAfter(now))
                        .map(entry -> Outcome.fromCache(entry.outputs(), "cached from " + entry.run()));
    }

    public void put(AttemptSpec spec, Outcome outcome, Instant now) throws IOException {
        Cache cache = spec.task().cache();
        if (cache != null && outcome.phase() == Phase.Succeeded && !outcome.cached()) {
            store.writeJson(
                    file(spec), new Entry(spec.ref().run().id(), now, now.plus(cache.ttl()), outcome.outputs()));
            var unused = store.mirror().pushOrWarn(file(spec));
        }
    }

    /** Deletes the entries that have expired. */
    public void prune(Instant now) throws IOException {
        store.mirror().pull(store.cache());
        Remote remote = store.mirror().remote();
        for (Path file : Store.list(store.cache())) {
            if (Store.readJson(file, Entry.class)
                    .filter(entry -> entry.expires().isBefore(now))
                    .isPresent()) {
                Files.deleteIfExists(file);
                if (remote != null) {
                    remote.delete(store.root().relativize(file).toString());
                }
            }
        }
    }

    /** Placement, retries and container sizes do not change a result, so they are left out. */
    private Path file(AttemptSpec spec) {
        Task task = spec.task();
        RunRef run = spec.ref().run();
        List<@Nullable Object> inputs = Arrays.asList(
                run.pipeline(),
                run.on(),
                run.namespace(),
                spec.ref().step().replaceAll("\\[\\d+]", ""),
                requireNonNull(task.cache()).key(),
                task.image(),
                task.command(),
                task.args(),
                task.script(),
                new TreeMap<>(task.env()),
                task.spark(),
                task.volumes(),
                task.pod(),
                new TreeMap<>(spec.files()),
                spec.wanted(),
                spec.session() == null ? null : spec.session().fingerprint());
        return store.cache().resolve(Texts.hash(Json.write(inputs), 40) + ".json");
    }
}
