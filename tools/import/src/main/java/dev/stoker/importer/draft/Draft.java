package dev.stoker.importer.draft;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.io.MoreFiles;
import com.google.common.io.Resources;
import dev.stoker.definitions.Problem;
import dev.stoker.definitions.Texts;
import dev.stoker.importer.source.Source;
import dev.stoker.importer.source.SourceNode;
import dev.stoker.importer.source.Untranslatable;
import dev.stoker.importer.source.Value;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;

/** What an import makes: a pipeline, and the files that go beside it. */
public final class Draft {
    public final Fields pipeline = new Fields();

    private final Options options;
    private final Map<String, Fields> subPipelines = new LinkedHashMap<>();
    private final Map<String, byte[]> files = new LinkedHashMap<>();

    public Draft(Options options) {
        this.options = options;
    }

    public Options options() {
        return options;
    }

    /** The nearest name that a pipeline, step or parameter can have. */
    public static String validName(String wanted) {
        String name =
                Texts.cut(wanted, 120).replaceAll("[^\\p{L}\\p{N}_-]+", "-").replaceAll("^-+|-+$", "");
        return name.isEmpty() ? "unnamed" : name;
    }

    public void setName(String wanted) {
        pipeline.set("name", validName(wanted));
    }

    /**
     * Adds a step. One that cannot be translated refuses the import, once all have been tried; or, if that was asked for,
     * it keeps its place in the graph as a step that fails.
     */
    public void addStep(Fields section, String name, SourceNode task, Consumer<Fields> fill) {
        Fields step = new Fields();
        if (section.keys().contains(name)) {
            throw task.refuse("two tasks would both be the step " + Texts.quote(name), "rename one");
        }
        try {
            fill.accept(step);
        } catch (Untranslatable e) {
            task.ignore();
            task.source().add(untranslated(name, e.problem()));
            step = failingStep(step, e.problem());
        }
        section.set(name, step);
    }

    private Problem untranslated(String name, Problem cause) {
        String severity = options.partial() ? "warning" : "error";
        String hint = options.partial()
                ? "it is a step that fails until you replace it"
                : "--partial writes a step that fails in its place";
        if (cause.hint() != null) {
            hint = cause.hint() + "; " + hint;
        }
        String message = "the task " + Texts.quote(name) + ": " + cause.message();
        return new Problem(severity, cause.file(), cause.line(), cause.column(), 1, message, hint, null);
    }

    /** It has no {@code forEach}, so a condition that reads the item is dropped. */
    private static Fields failingStep(Fields partial, Problem cause) {
        boolean readsItem = String.valueOf(partial.get("if")).matches(".*\\b(item|index)\\b.*");
        return new Fields("needs", partial.get("needs"))
                .set("if", readsItem ? null : partial.get("if"))
                .set("continueOnFailure", partial.get("continueOnFailure"))
                .set("image", "busybox:1.36")
                .set("script", "echo \"This step was not imported: $1\" >&2; exit 1")
                .set("args", List.of(Value.of(cause.message())));
    }

    /** The file of a sub-pipeline, which {@code fill} writes the first time that it is asked for. */
    public String subPipeline(String name, Consumer<Fields> fill) {
        String file = companionFileName(validName(name) + ".yaml");
        if (!subPipelines.containsKey(file)) {
            Fields written = new Fields("name", validName(name));
            subPipelines.put(file, written);
            fill.accept(written);
        }
        return file;
    }

    /** Returns the name by which the pipeline can ship it. */
    public String addFile(String name, byte[] content) {
        files.put(companionFileName(name), content);
        return companionFileName(name);
    }

    public static byte[] resource(String name) {
        try {
            return Resources.toByteArray(Resources.getResource("dev/stoker/importer/" + name));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private String companionFileName(String name) {
        return MoreFiles.getNameWithoutExtension(options.output()) + "." + name;
    }

    /** A path from the source's folder, as one from the pipeline's. */
    public String relocated(Source source, String path) {
        return requireNonNull(options.output().toAbsolutePath().normalize().getParent())
                .relativize(source.file.toAbsolutePath().resolveSibling(path).normalize())
                .toString();
    }

    public String text() {
        return YamlWriter.write(pipeline);
    }

    public Map<String, byte[]> files() {
        Map<String, byte[]> all = new LinkedHashMap<>(files);
        subPipelines.forEach(
                (file, fields) -> all.put(file, YamlWriter.write(fields).getBytes(UTF_8)));
        return all;
    }

    /** The one of a file's jobs that was asked for, or its only one. */
    public SourceNode choose(Map<String, SourceNode> jobs, SourceNode place) {
        String wanted = options.name();
        if (jobs.isEmpty()) {
            throw place.refuse("it has no job to import", null);
        } else if (wanted == null && jobs.size() > 1) {
            throw place.refuse(
                    "it has several jobs, and a pipeline is one",
                    "choose with --name: " + String.join(", ", jobs.keySet()));
        }
        return wanted == null
                ? jobs.values().iterator().next()
                : Optional.ofNullable(jobs.get(wanted))
                        .orElseThrow(() -> place.refuse(
                                "it has no job named " + Texts.quote(wanted), Texts.suggest(wanted, jobs.keySet())));
    }
}
