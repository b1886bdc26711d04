package dev.stoker.importer;

import dev.stoker.definitions.InvalidDefinition;
import dev.stoker.definitions.Position;
import dev.stoker.definitions.Problem;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.load.Loaded;
import dev.stoker.definitions.load.Loader;
import dev.stoker.definitions.load.Request;
import dev.stoker.definitions.load.Sources;
import dev.stoker.importer.argo.Argo;
import dev.stoker.importer.databricks.Databricks;
import dev.stoker.importer.dataproc.DataprocImporter;
import dev.stoker.importer.draft.Draft;
import dev.stoker.importer.draft.Options;
import dev.stoker.importer.kedro.Kedro;
import dev.stoker.importer.kubeflow.Kubeflow;
import dev.stoker.importer.operator.SparkOperator;
import dev.stoker.importer.source.Source;
import dev.stoker.importer.source.SourceNode;
import dev.stoker.importer.source.Untranslatable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Tells the formats apart, converts one, and checks the result as {@code validate} would. */
public final class Importer {
    /** {@code files} go beside the pipeline. */
    public record Result(String format, String text, Map<String, byte[]> files, List<Problem> warnings) {}

    private Importer() {}

    /** Whether {@code stoker run} should take this text as a Dataproc template. */
    public static boolean isDataproc(String file, String text) {
        try {
            return text.contains("stepId")
                    && new Source(file, text, Map.of())
                            .documents().stream()
                                    .anyMatch(document -> !document.has("steps") && DataprocImporter.reads(document));
        } catch (InvalidDefinition e) {
            return false;
        }
    }

    /** Throws {@link InvalidDefinition}. {@code beside} has the files that lie beside the output already. */
    public static Result ofFile(String file, String text, Options options, Sources beside) {
        Source source = new Source(file, text, options.locations());
        Draft draft = new Draft(options);
        String format = "";
        try {
            format = convert(draft, source.documents());
        } catch (Untranslatable e) {
            source.add(e.problem());
        }
        List<Problem> errors =
                source.problems(false).stream().filter(Problem::isError).toList();
        if (!errors.isEmpty()) {
            throw new InvalidDefinition(errors);
        }
        return validate(format, draft, source.problems(true), beside);
    }

    public static Result ofFolder(Path folder, Options options, Sources beside) throws IOException {
        if (!Files.exists(folder.resolve("pyproject.toml"))) {
            throw new Problems()
                    .fatal(
                            Position.of(folder.toString()),
                            "it has no pyproject.toml, so it is no Kedro project",
                            "for any other format, name the file");
        }
        Draft draft = new Draft(options);
        return validate("a Kedro project", draft, Kedro.convert(draft, folder), beside);
    }

    private static String convert(Draft draft, List<SourceNode> documents) {
        List<SourceNode> argo = documents.stream().filter(Argo::reads).toList();
        List<SourceNode> sparkApplications =
                documents.stream().filter(SparkOperator::reads).toList();
        SourceNode first = documents.get(0);
        if (!argo.isEmpty()) {
            Argo.convert(draft, argo);
            return "an Argo workflow";
        } else if (!sparkApplications.isEmpty()) {
            SparkOperator.convert(draft, sparkApplications);
            return "a SparkApplication";
        } else if (Kubeflow.reads(first)) {
            Kubeflow.convert(draft, first, documents);
            return "a Kubeflow pipeline";
        } else if (DataprocImporter.reads(first)) {
            new DataprocImporter(draft, first).convert();
            return "a Dataproc workflow template";
        } else if (first.isMapping() && Databricks.reads(first)) {
            Databricks.convert(draft, first);
            return "a Databricks job";
        }
        throw first.refuse(
                "its format is not known",
                "expected a Dataproc workflow template, a SparkApplication, a compiled Kubeflow pipeline, a Databricks job, an Argo workflow, or a Kedro project's folder");
    }

    /** Archives and scripts are only shipped, so the check does without their contents. */
    private static Result validate(String format, Draft draft, List<Problem> warnings, Sources beside) {
        String text = draft.text();
        Map<String, byte[]> files = draft.files();
        Sources sources = new Sources() {
            @Override
            public byte[] read(String path, int limit) {
                byte[] generated = files.get(path);
                if (generated == null) {
                    return beside.read(path, limit);
                }
                return path.endsWith(".yaml") ? generated : new byte[1];
            }

            @Override
            public Optional<String> large(String path, long room) {
                return files.containsKey(path) ? Optional.empty() : beside.large(path, room);
            }
        };
        Loaded loaded =
                Loader.load(new Request(draft.options().output() + " (as imported)", text, sources, null, null));
        return new Result(
                format,
                text,
                files,
                Stream.concat(warnings.stream(), loaded.warnings().stream()).toList());
    }
}
