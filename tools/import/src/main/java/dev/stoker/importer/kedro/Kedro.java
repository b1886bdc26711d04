package dev.stoker.importer.kedro;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Position;
import dev.stoker.definitions.Problem;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.model.Spark;
import dev.stoker.definitions.run.Names;
import dev.stoker.importer.draft.Draft;
import dev.stoker.importer.draft.Fields;
import dev.stoker.importer.draft.Zips;
import dev.stoker.importer.source.Value;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Reads a project through Kedro itself, and writes a pipeline, a runner script, archives and a Dockerfile. */
public final class Kedro {
    private static final String DOCKERFILE = """
        # Build it in the project's folder: docker build --file THIS_FILE --tag %s .
        FROM apache/spark:%s-python3
        USER root
        COPY requirements.txt /tmp/requirements.txt
        # The image has its own PySpark, which plain steps find through PYTHONPATH.
        RUN grep -iv '^pyspark' /tmp/requirements.txt > /tmp/wanted.txt && python3 -m pip install --no-cache-dir --requirement /tmp/wanted.txt \\
            && ln -s /opt/spark/python/lib/py4j-*.zip /opt/spark/python/lib/py4j.zip
        ENV PYTHONPATH=/opt/spark/python:/opt/spark/python/lib/py4j.zip
        USER spark
        """;

    private final Draft draft;
    private final Path folder;
    private final List<Problem> warnings = new ArrayList<>();

    private Kedro(Draft draft, Path folder) {
        this.draft = draft;
        this.folder = folder;
    }

    /** Returns its warnings. Throws {@link InvalidDefinition}. */
    public static List<Problem> convert(Draft draft, Path folder) throws IOException {
        Kedro kedro = new Kedro(draft, folder);
        kedro.convert(kedro.describe());
        return kedro.warnings;
    }

    private Project describe() throws IOException {
        Path work = Files.createTempDirectory("stoker-kedro");
        try {
            ProcessBuilder python = new ProcessBuilder(
                            draft.options().env().getOrDefault("PYSPARK_PYTHON", "python3"),
                            Files.write(work.resolve("describe_kedro.py"), Draft.resource("describe_kedro.py"))
                                    .toString(),
                            folder.toAbsolutePath().toString(),
                            pipelineName(),
                            work.resolve("out").toString())
                    .redirectErrorStream(true)
                    .redirectOutput(work.resolve("log").toFile());
            python.environment().putAll(draft.options().env());
            if (python.start().onExit().join().exitValue() != 0) {
                throw new Problems()
                        .fatal(
                                Position.of(folder.toString()),
                                "Kedro cannot read the project: "
                                        + new String(Files.readAllBytes(work.resolve("log")), UTF_8)
                                                .strip()
                                                .lines()
                                                .reduce("", (one, last) -> last),
                                "activate the Python environment in which kedro run works, or name its interpreter in PYSPARK_PYTHON");
            }
            return Json.read(Files.readString(work.resolve("out")), Project.class);
        } finally {
            MoreFiles.deleteRecursively(work, RecursiveDeleteOption.ALLOW_INSECURE);
        }
    }

    private String pipelineName() {
        return requireNonNullElse(draft.options().name(), "__default__");
    }

    private void convert(Project project) throws IOException {
        String image = Names.slug(project.packageName(), 60) + ":latest";
        String runner = draft.addFile("run_kedro.py", Draft.resource("run_kedro.py"));
        String archive = draft.addFile("project.zip", archive(project));
        draft.addFile(
                "Dockerfile", DOCKERFILE.formatted(image, Spark.DEFAULT_VERSION).getBytes(UTF_8));
        draft.setName(project.packageName());
        Fields params = draft.pipeline.in("params");
        params.in("env").set("default", "local").set("description", "Kedro's configuration environment");
        params.in("params").set("default", "{}").set("description", "Kedro's runtime parameters, as JSON");
        params.in("runner").set("default", "SequentialRunner").set("enum", List.of("SequentialRunner", "ThreadRunner"));
        params.in("folder")
                .set("default", "")
                .set(
                        "description",
                        "Where the project is unpacked and its relative paths lie, if not in the workspace");
        draft.pipeline.in("workspace").set("size", "10Gi");
        draft.pipeline
                .in("defaults")
                .set("image", image)
                .set("files", List.of(runner, archive))
                .in("env")
                .set("KEDRO_ARCHIVE", archive)
                .set("KEDRO_PIPELINE", Value.of(pipelineName()))
                .set("KEDRO_ENV", Value.param("env"))
                .set("KEDRO_PARAMS", Value.param("params"))
                .set("KEDRO_RUNNER", Value.param("runner"))
                .set("KEDRO_FOLDER", Value.param("folder"));

        List<Grouping.Group> groups = Grouping.of(project);
        List<String> names = new ArrayList<>();
        for (Grouping.Group group : groups) {
            String name = Draft.validName(group.nodes().get(0).replaceFirst("__[0-9a-f]{8}$", ""));
            names.add(names.contains(name) ? name + "-" + names.size() : name);
        }
        for (int i = 0; i < groups.size(); i++) {
            Grouping.Group group = groups.get(i);
            Fields step = draft.pipeline
                    .in("steps", names.get(i))
                    .set("needs", group.needs().stream().map(names::get).toList());
            if (group.spark()) {
                String code = draft.addFile(
                        "code.zip",
                        Zips.bytes(Zips.files(
                                folder.resolve(project.sourceFolder()), top -> top.endsWith(project.packageName()))));
                step.in("spark")
                        .set("main", runner)
                        .set("pyFiles", List.of(code))
                        .set("args", group.nodes());
            } else {
                step.set(
                                "script",
                                "exec \"${PYSPARK_PYTHON:-python3}\" \"$STOKER_FILES/\"" + "'"
                                        + runner.replace("'", "'\\''") + "' \"$@\"")
                        .set("args", group.nodes());
            }
        }
    }

    /**
     * Archives the code, the input datasets and the settings. The {@code local} settings hold credentials and are left
     * out.
     */
    private byte[] archive(Project project) throws IOException {
        Set<String> produced = project.nodes().stream()
                .flatMap(node -> node.outputs().stream())
                .map(Project::data)
                .collect(Collectors.toSet());
        List<String> kept = new ArrayList<>(List.of(
                "pyproject.toml",
                project.confFolder(),
                (project.sourceFolder() + "/" + project.packageName()).replaceFirst("^\\./", "")));
        new TreeMap<>(project.datasets()).forEach((name, dataset) -> {
            if (dataset.path() != null && !produced.contains(Project.data(name))) {
                kept.add(dataset.path());
            } else if (dataset.path() != null) {
                warn(
                        "the dataset " + name + " is written to " + dataset.path()
                                + " in the workspace, which goes with the run; to keep it, give it a URI, or set the parameter folder to a volume's path");
            }
        });
        NavigableMap<String, Path> files = Zips.files(
                folder, top -> kept.stream().anyMatch(path -> (path + "/").startsWith(top.getFileName() + "/")));
        files.keySet().removeIf(name -> kept.stream().noneMatch(path -> (name + "/").startsWith(path + "/")));
        for (String name : List.copyOf(files.keySet())) {
            if (name.startsWith(project.confFolder() + "/local/")
                    || (name.startsWith(project.confFolder() + "/") && name.contains("credentials"))) {
                if (Files.readAllLines(requireNonNull(files.remove(name)), StandardCharsets.ISO_8859_1).stream()
                        .anyMatch(line -> !line.isBlank() && !line.strip().startsWith("#"))) {
                    warn(name + " is not carried over, since it may hold credentials; give the steps Secrets in env");
                }
            }
        }
        return Zips.bytes(files);
    }

    private void warn(String message) {
        warnings.add(new Problem("warning", folder.toString(), 0, 0, 1, message, null, null));
    }
}
