package dev.stoker.cli.context;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.activities.Refused;
import dev.stoker.activities.Unavailable;
import dev.stoker.activities.store.ShippedFiles;
import dev.stoker.activities.store.Store;
import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Position;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.expression.RunFacts;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.load.Loader;
import dev.stoker.definitions.load.Request;
import dev.stoker.definitions.load.Sources;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.definitions.yaml.Decoding;
import dev.stoker.definitions.yaml.Yaml;
import dev.stoker.definitions.yaml.YamlReader;
import dev.stoker.importer.Importer;
import dev.stoker.importer.draft.Options;
import dev.stoker.workflows.api.RunOptions;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reads definitions, and the files beside them, from this machine. */
public final class Definitions {
    private Definitions() {}

    public static Loaded load(String file, @Nullable String profile, @Nullable String on) {
        Problems problems = new Problems();
        String text = text(file, problems);
        Sources beside = beside(Path.of(file));
        if (Importer.isDataproc(file, text)) {
            Importer.Result imported = Importer.ofFile(
                    file, text, new Options(Path.of(file), Map.of(), null, false, false, Map.of()), beside);
            imported.warnings()
                    .forEach(warning -> problems.warning(
                            new Position(warning.file(), warning.line(), warning.column()),
                            1,
                            warning.message(),
                            warning.hint()));
            Loaded loaded = Loader.load(new Request(file, imported.text(), beside, profile, on));
            return new Loaded(loaded.definition(), loaded.contents(), problems.list(), loaded.request(), Map.of());
        }
        return Loader.load(new Request(file, text, beside, profile, on), problems);
    }

    public static Sources beside(Path definition) {
        return new Beside(requireNonNull(definition.toAbsolutePath().getParent()));
    }

    /** Puts the files that are too large for Temporal in the store. Those of a stored definition are there already. */
    public static void shipLarge(Loaded loaded, Store store) {
        if (loaded.request().sources() instanceof Beside beside) {
            loaded.large().forEach((path, hash) -> {
                try {
                    new ShippedFiles(store).put(beside.folder().resolve(path), hash);
                } catch (IOException e) {
                    throw new Refused("cannot put " + path + " in the store: " + Texts.reason(e));
                }
            });
        }
    }

    private record Beside(Path folder) implements Sources {
        @Override
        public byte[] read(String path, int limit) {
            return beside(folder, path, limit);
        }

        @Override
        public Optional<String> large(String name, long room) {
            try {
                Path file = folder.resolve(name);
                long size = Files.isRegularFile(file) ? Files.size(file) : Long.MIN_VALUE;
                if (size > Limits.LARGE_FILE_BYTES) {
                    throw new BadValue(
                            Texts.quote(name) + " is larger than the limit of 2 GiB for a shipped file",
                            "put it in the image, or name it by a URI");
                }
                return size > room ? Optional.of(ShippedFiles.hash(file)) : Optional.empty();
            } catch (IOException | InvalidPathException e) {
                throw new BadValue("cannot read " + Texts.quote(name) + ": " + Texts.reason(e));
            }
        }
    }

    public static String text(String file, Problems problems) {
        try (InputStream in = Files.newInputStream(Path.of(file))) {
            return Decoding.decode(file, in.readNBytes(Limits.FILE_BYTES + 1), problems);
        } catch (IOException | InvalidPathException e) {
            throw problems.fatal(
                    Position.of(file), "cannot read it: " + Texts.reason(e).replace(file + ": ", ""), null);
        }
    }

    private static byte[] beside(Path folder, String name, int limit) {
        try {
            Path path = folder.resolve(name);
            if (!Files.isRegularFile(path)) {
                List<String> near = neighbours(folder, path);
                throw Files.isDirectory(path)
                        ? new BadValue(Texts.quote(name) + " is a folder", "pack it as a zip file")
                        : new BadValue(
                                "there is no file " + Texts.quote(name) + " beside the definition",
                                Texts.closest(name, near)
                                        .map(close -> "did you mean '" + close + "'?")
                                        .orElse("a path in the image starts with /"));
            }
            try (InputStream in = Files.newInputStream(path)) {
                return in.readNBytes(limit + 1);
            }
        } catch (IOException | InvalidPathException e) {
            throw new BadValue("cannot read " + Texts.quote(name) + ": " + Texts.reason(e));
        }
    }

    /** These serve only for a hint, so a folder that cannot be listed gives none. */
    private static List<String> neighbours(Path folder, Path path) {
        try {
            return Store.list(requireNonNullElse(path.getParent(), folder)).stream()
                    .map(each -> folder.relativize(each).toString())
                    .toList();
        } catch (Refused | Unavailable e) {
            return List.of();
        }
    }

    /** Values by name from a YAML or JSON file, each kept as its source text. */
    public static Map<String, Object> params(String file) {
        Problems problems = new Problems();
        Yaml values = YamlReader.read(file, text(file, problems), problems);
        if (!(values instanceof Yaml.Mapping mapping)) {
            throw problems.fatal(values.at(), "a parameters file must be a mapping of 'name: value'", null);
        } else if (problems.errors() > 0) {
            throw problems.refusal();
        }
        return mapping.only(mapping::has).plain();
    }

    /** Refuses wrong parameters before anything starts. */
    public static void checkParams(Loaded loaded, Map<String, Object> given) {
        loaded.params(given, facts(loaded));
    }

    /** As for a run that starts now. */
    public static RunFacts facts(Loaded loaded) {
        Pipeline pipeline = loaded.definition().pipeline();
        return new RunFacts(
                pipeline.name(),
                pipeline.name(),
                Instant.now(),
                pipeline.zone(),
                requireNonNullElse(loaded.request().on(), RunOptions.KUBERNETES),
                "$STOKER_WORKSPACE");
    }
}
