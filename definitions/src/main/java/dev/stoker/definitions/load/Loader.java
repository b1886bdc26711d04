package dev.stoker.definitions.load;

import static java.util.Objects.requireNonNull;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Position;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Definition;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.definitions.model.PipelineFile;
import dev.stoker.definitions.model.Workspace;
import dev.stoker.definitions.schema.Binder;
import dev.stoker.definitions.schema.Checker;
import dev.stoker.definitions.yaml.Decoding;
import dev.stoker.definitions.yaml.Yaml;
import dev.stoker.definitions.yaml.YamlReader;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;

/** Loads a definition, its sub-pipelines and the files that they ship. */
public final class Loader {
    /**
     * The part of the shipping limit that is kept for sub-pipelines and settings, which cannot go through the store.
     */
    private static final int RESERVED_FOR_TEXT = 100 << 10;

    private final Request request;
    private final Problems problems;
    private final Checker checker;
    private final Map<String, PipelineFile> pipelineFiles = new TreeMap<>();
    private final Map<String, Yaml.Mapping> roots = new HashMap<>();
    private final Map<String, byte[]> contents = new TreeMap<>();
    private final Map<String, String> hashes = new TreeMap<>();
    private final Set<String> included = new HashSet<>();
    private final List<String> large = new ArrayList<>();
    private final List<String> includeStack = new ArrayList<>();
    private long shippedBytes;

    private Loader(Request request, Problems problems) {
        this.request = request;
        this.problems = problems;
        this.checker = new Checker(problems);
    }

    /** Throws {@link InvalidDefinition} unless it can be run. */
    public static Loaded load(Request request) {
        return load(request, new Problems());
    }

    /** The same, adding to the problems that decoding the file gave. */
    public static Loaded load(Request request, Problems problems) {
        Loader loader = new Loader(request, problems);
        Yaml.Mapping root = loader.loadFile("", request.text());
        if (problems.errors() > 0) {
            throw problems.refusal();
        }
        Definition definition = new Definition(loader.pipelineFiles, loader.hashes, loader.large);
        new ConstantChecks(definition, loader.roots, problems, request.on()).check();
        if (problems.errors() > 0) {
            throw problems.refusal();
        }
        if (!"local".equals(request.on())) {
            definition.workspace().ifPresent(loader::warnOfPlacements);
        }
        Map<String, Position> params = new HashMap<>();
        root.mapping("params")
                .entries()
                .forEach((name, entry) -> params.put(name, entry.key().at()));
        return new Loaded(definition, loader.contents, problems.list(), request, params);
    }

    private void warnOfPlacements(Workspace workspace) {
        PlacementWarnings warnings = new PlacementWarnings(workspace, problems);
        pipelineFiles.forEach((path, file) -> warnings.check(file, requireNonNull(roots.get(path))));
    }

    private Yaml.Mapping loadFile(String path, String text) {
        Yaml source = YamlReader.read(displayName(path), text, problems);
        includeStack.add(path);
        FileLoader fileLoader = new FileLoader(this, path, problems, checker);
        Yaml.Mapping root = fileLoader.check(source, request.profile(), request.on());
        includeStack.remove(path);
        if (problems.errors() == 0) {
            roots.put(path, root);
            RelativePathCheck names = new RelativePathCheck(problems, path, contents);
            for (Yaml.Mapping section : List.of(root.mapping("steps"), root.mapping("finally"))) {
                section.entries().keySet().forEach(step -> names.check(section.mapping(step)));
            }
            pipelineFiles.put(
                    path,
                    new PipelineFile(
                            Binder.bind(root.plain(), Pipeline.class), fileLoader.reads(), fileLoader.sessions()));
        }
        return root;
    }

    /** The sub-pipeline that {@code name} refers to, unless something is wrong. */
    Optional<Pipeline> include(String from, Yaml.Text name) {
        String path = Locations.resolve(from, name.value());
        if (!Locations.isShipped(name.value()) || path.isEmpty()) {
            name.error(problems, "a sub-pipeline is a file named by a relative path", null);
        } else if (includeStack.contains(path)) {
            List<String> loop = includeStack.subList(includeStack.indexOf(path), includeStack.size());
            name.error(problems, "sub-pipelines form a cycle: " + String.join(" -> ", loop) + " -> " + path, null);
        } else if (includeStack.size() > Limits.SUB_PIPELINE_DEPTH) {
            name.error(
                    problems, "sub-pipelines are nested deeper than the limit of " + Limits.SUB_PIPELINE_DEPTH, null);
        } else if (included.add(path)) {
            read(path, name).ifPresent(bytes -> loadFile(path, Decoding.decode(displayName(path), bytes, problems)));
        }
        return Optional.ofNullable(pipelineFiles.get(path)).map(PipelineFile::pipeline);
    }

    /** A file that has been loaded with no error. */
    Optional<Yaml.Mapping> checked(String path) {
        return Optional.ofNullable(roots.get(path));
    }

    /** Gives {@code reader} the name and the text of a file that is a part of the definition. */
    void readText(String from, Yaml.Text name, BiConsumer<String, String> reader) {
        String path = Locations.resolve(from, name.value());
        if (!Locations.isShipped(name.value()) || path.isEmpty()) {
            name.error(problems, "settings are read before the run, from a file named by a relative path", null);
        } else if (!name.value().contains("${{")) {
            read(path, name)
                    .ifPresent(bytes ->
                            reader.accept(displayName(path), Decoding.decode(displayName(path), bytes, problems)));
        }
    }

    /** Gives {@code reader} the name and the bytes of a shipped file, if it was read and is not a large one. */
    void readShipped(String from, String location, BiConsumer<String, byte[]> reader) {
        String path = Locations.resolve(from, location);
        byte[] bytes = contents.get(path);
        if (bytes != null && Locations.isShipped(location)) {
            reader.accept(displayName(path), bytes);
        }
    }

    private String displayName(String path) {
        return path.isEmpty()
                ? request.file()
                : request.file().substring(0, request.file().lastIndexOf('/') + 1) + path;
    }

    void ship(String from, Yaml.Text name, String location) {
        String path = Locations.resolve(from, location);
        if (hashes.containsKey(path)) {
            return;
        }
        try {
            Optional<String> stored = contents.containsKey(path)
                    ? Optional.empty()
                    : request.sources().large(path, Limits.SHIPPED_BYTES - RESERVED_FOR_TEXT - shippedBytes);
            stored.ifPresent(hash -> large.add(path));
            stored.or(() -> read(path, name).map(Texts::hash)).ifPresent(hash -> hashes.put(path, hash));
        } catch (BadValue e) {
            name.error(problems, e.getMessage(), e.hint());
        }
    }

    private Optional<byte[]> read(String path, Yaml.Text name) {
        try {
            if (!contents.containsKey(path)) {
                byte[] bytes = request.sources().read(path, Limits.SHIPPED_BYTES);
                if (shippedBytes + bytes.length > Limits.SHIPPED_BYTES) {
                    throw new BadValue(
                            "with " + Texts.quote(path) + ", the files that travel through Temporal pass the limit of "
                                    + (Limits.SHIPPED_BYTES >> 10) + " KiB in all",
                            "sub-pipelines and settings must fit in it");
                }
                shippedBytes += bytes.length;
                contents.put(path, bytes);
            }
            return Optional.ofNullable(contents.get(path));
        } catch (BadValue e) {
            name.error(problems, e.getMessage(), e.hint());
            return Optional.empty();
        }
    }
}
