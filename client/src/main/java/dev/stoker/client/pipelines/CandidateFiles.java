package dev.stoker.client.pipelines;

import com.google.common.collect.Sets;
import dev.stoker.client.api.InvalidRequestException;
import dev.stoker.client.connection.Backend;
import dev.stoker.client.definition.DefinitionSearch;
import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.Position;
import dev.stoker.definitions.Problem;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.load.Loaded;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Loads and checks every file of a deploy, and reports all of their errors together. It needs no server. */
final class CandidateFiles {
    private final DeployFiles request;
    private final Backend backend;
    private final Set<Problem> errors = new LinkedHashSet<>();

    /** {@code folder} is where the file was found, or null if it was named. One of the last two is set. */
    private record Attempt(
            Path path, @Nullable Path folder, @Nullable Loaded loaded, List<Problem> problems) {}

    CandidateFiles(DeployFiles request, Backend backend) {
        this.request = request;
        this.backend = backend;
    }

    List<Candidate> load() {
        List<Path> folders = request.paths.stream().filter(Files::isDirectory).toList();
        if (request.paths.isEmpty()) {
            throw new InvalidRequestException("give a file or a folder to deploy");
        }
        if (request.paths.contains(Path.of(""))) {
            // Java takes it for the current folder, and a script's unset variable gives one.
            throw new InvalidRequestException("an empty path names nothing to deploy; write . for this folder");
        }
        if (request.prune && folders.isEmpty()) {
            throw new InvalidRequestException(
                    "--prune needs a folder, since it undeploys the pipelines that are not in it");
        }
        Map<Path, Attempt> attempts = new LinkedHashMap<>();
        request.paths.stream()
                .filter(path -> !folders.contains(path))
                .forEach(file -> attempts.computeIfAbsent(identity(file), key -> attempt(file, null)));
        for (Path folder : folders) {
            List<Path> files = DefinitionSearch.below(folder, request.skips);
            if (files.isEmpty()) {
                error(folder.toString(), "there is no pipeline in this folder", null);
            }
            files.forEach(file -> attempts.computeIfAbsent(identity(file), key -> attempt(file, folder)));
        }
        List<Loaded> pipelines = withoutParts(attempts);
        pipelines.forEach(loaded -> loaded.warnings().forEach(request.warnings));
        checkNames(pipelines);
        boolean allLoaded = errors.isEmpty();
        List<Candidate> candidates = withParams(pipelines, attempts.size() > 1 || !folders.isEmpty(), allLoaded);
        if (!errors.isEmpty()) {
            throw new InvalidDefinition(List.copyOf(errors));
        }
        return candidates;
    }

    private Attempt attempt(Path file, @Nullable Path folder) {
        try {
            return new Attempt(file, folder, request.reader.apply(file).load(request.profile, request.on), List.of());
        } catch (InvalidDefinition e) {
            return new Attempt(file, folder, null, e.problems());
        }
    }

    /** Leaves out what was found in a folder and is a part of another pipeline, unless it also starts by itself. */
    private List<Loaded> withoutParts(Map<Path, Attempt> attempts) {
        Map<Path, Path> includedBy = new HashMap<>();
        Map<Path, Path> shippedBy = new HashMap<>();
        Set<Path> selfStarting = new HashSet<>();
        for (Attempt user : attempts.values()) {
            Loaded loaded = user.loaded();
            if (loaded != null) {
                loaded.definition().pipelineFiles().forEach((part, file) -> {
                    if (!part.isEmpty()) {
                        Path key = identity(user.path().resolveSibling(part));
                        includedBy.putIfAbsent(key, user.path());
                        if (file.pipeline().schedule() != null
                                || file.pipeline().trigger() != null) {
                            selfStarting.add(key);
                        }
                    }
                });
                Sets.union(loaded.contents().keySet(), loaded.large().keySet())
                        .forEach(part ->
                                shippedBy.putIfAbsent(identity(user.path().resolveSibling(part)), user.path()));
            }
        }
        includedBy.keySet().removeAll(selfStarting);
        shippedBy.keySet().removeAll(selfStarting);
        List<Loaded> pipelines = new ArrayList<>();
        attempts.forEach((key, attempt) -> {
            if (attempt.folder() != null && includedBy.containsKey(key)) {
                request.skips.accept("Skipped " + attempt.path() + ": it is a sub-pipeline of " + includedBy.get(key));
            } else if (attempt.loaded() != null) {
                pipelines.add(attempt.loaded());
            } else if (attempt.folder() != null && shippedBy.containsKey(key)) {
                request.skips.accept("Skipped " + attempt.path() + ": it is a file of " + shippedBy.get(key));
            } else {
                errors.addAll(attempt.problems());
            }
        });
        return pipelines;
    }

    private void checkNames(List<Loaded> pipelines) {
        Map<String, String> files = new HashMap<>();
        for (Loaded loaded : pipelines) {
            String name = loaded.definition().pipeline().name();
            String first = files.putIfAbsent(name, loaded.request().file());
            if (first != null) {
                error(
                        loaded.request().file(),
                        first + " has the name " + Texts.quote(name) + " too",
                        "each deployed pipeline needs a name of its own");
            }
        }
    }

    /** Only if all have loaded is it known that none declares a parameter. */
    private List<Candidate> withParams(List<Loaded> pipelines, boolean areShared, boolean allLoaded) {
        List<Candidate> candidates = new ArrayList<>();
        Set<String> declared = new TreeSet<>();
        for (Loaded loaded : pipelines) {
            Set<String> own = loaded.definition().pipeline().params().keySet();
            declared.addAll(own);
            Map<String, Object> params = new LinkedHashMap<>(request.params);
            params.keySet().removeIf(name -> areShared && !own.contains(name));
            try {
                candidates.add(Candidate.of(loaded, params, request.namespace, backend));
            } catch (InvalidDefinition e) {
                errors.addAll(e.problems());
            }
        }
        if (areShared && allLoaded) {
            Sets.difference(request.params.keySet(), declared)
                    .forEach(name -> error(
                            request.paths.get(0).toString(),
                            "no pipeline has the parameter " + Texts.quote(name),
                            Texts.suggest(name, declared)));
        }
        return candidates;
    }

    private void error(String file, String message, @Nullable String hint) {
        errors.addAll(new Problems().fatal(Position.of(file), message, hint).problems());
    }

    /** One file may be reached by several paths. One that is missing is reported when it is loaded. */
    private static Path identity(Path file) {
        try {
            return file.toRealPath();
        } catch (IOException e) {
            return file.toAbsolutePath().normalize();
        }
    }
}
