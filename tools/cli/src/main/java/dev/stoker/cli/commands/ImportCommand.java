package dev.stoker.cli.commands;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stoker.cli.context.CliContext;
import dev.stoker.cli.context.Exit;
import dev.stoker.client.definition.DefinitionFiles;
import dev.stoker.definitions.Problems;
import dev.stoker.importer.Importer;
import dev.stoker.importer.draft.Options;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        description =
                "Writes a pipeline from a Dataproc template, a SparkApplication, a Kedro project, or a Kubeflow, Databricks or Argo job.")
public final class ImportCommand implements Callable<Integer> {
    private final CliContext cli;

    @Parameters(paramLabel = "FILE|DIR", description = "The file, or a Kedro project's folder.")
    String source;

    @Option(
            names = {"-o", "--output"},
            paramLabel = "FILE",
            description = "Where to write it, with any further files beside it. The default is stdout.")
    @Nullable
    Path output;

    @Option(
            names = "--map",
            paramLabel = "OLD=NEW",
            description = "Rewrites locations that start with OLD. It can be repeated.")
    Map<String, String> locations = new LinkedHashMap<>();

    @Option(names = "--name", description = "Which of the file's jobs, or of the Kedro project's pipelines.")
    @Nullable
    String name;

    @Option(names = "--strict", description = "Makes warnings errors.")
    boolean strict;

    @Option(names = "--partial", description = "Writes a step that fails for each task that cannot be translated.")
    boolean partial;

    @Option(
            names = "--keep-dataproc",
            description = "Leaves a template's jobs on Dataproc, on a cluster that the pipeline declares.")
    boolean keepDataproc;

    @Option(names = "--force", description = "Replaces files that exist.")
    boolean force;

    public ImportCommand(CliContext cli) {
        this.cli = cli;
    }

    @Override
    public Integer call() throws IOException {
        if (locations.containsKey("")) {
            throw Exit.usage("--map needs text before its =");
        }
        Path target = requireNonNullElse(output, Path.of("pipeline.yaml"));
        Options options = new Options(target, locations, name, partial, keepDataproc, cli.env());
        Importer.Result result = Files.isDirectory(Path.of(source))
                ? Importer.ofFolder(Path.of(source), options, DefinitionFiles.beside(target))
                : Importer.ofFile(
                        source, DefinitionFiles.text(source, new Problems()), options, DefinitionFiles.beside(target));
        result.warnings().forEach(warning -> cli.note(warning.render()));
        if (strict && !result.warnings().isEmpty()) {
            throw Exit.usage("nothing was written, since --strict allows no warning");
        } else if (output == null && !result.files().isEmpty()) {
            throw Exit.usage("this pipeline needs more files beside it, so give --output FILE");
        } else if (output == null) {
            cli.out().print(result.text());
        } else {
            write(result, target);
        }
        return Exit.OK;
    }

    private void write(Importer.Result result, Path target) throws IOException {
        Map<Path, byte[]> files =
                new LinkedHashMap<>(Map.of(target, result.text().getBytes(UTF_8)));
        result.files().forEach((file, content) -> files.put(target.resolveSibling(file), content));
        for (Path file : files.keySet()) {
            // An empty file, such as mktemp makes, may be replaced without --force.
            if (file.toFile().length() > 0 && (!force || Files.isSameFile(file, Path.of(source)))) {
                throw Exit.usage(file + " exists, so nothing was written; "
                        + (force ? "it is the source itself" : "--force replaces it"));
            }
        }
        Files.createDirectories(requireNonNull(target.toAbsolutePath().getParent()));
        for (Map.Entry<Path, byte[]> file : files.entrySet()) {
            cli.print(Files.write(file.getKey(), file.getValue()).toString());
        }
        cli.note("Imported " + result.format() + ".");
    }
}
