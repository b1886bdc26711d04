package dev.stoker.definitions.load;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Locations;
import dev.stoker.definitions.yaml.Yaml;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Warns of a shipped file that a step reads by its relative path. A local step starts in the current folder, where the
 * original often lies, and a pod does not.
 */
final class RelativePathCheck {
    private static final Pattern FOLDER = Pattern.compile("(?:STOKER_FILES|/stoker/files)[\"'}]{0,2}(/[\\w./-]*+)?");
    private static final Pattern PATH = Pattern.compile("(?<![\\w./$}:-])[\\w.][\\w./-]*+");
    /** Comments, and what is only printed or written to. */
    private static final Pattern NOT_READ = Pattern.compile(
            "(?m)(?:^|\\s)#.*+|\\b(?:echo|printf)\\b(?:[^;|&`<$\\n]++|\\$(?!\\()){0,200}+|>[ \\t]*+[^\\s;|&]++");

    private static final Pattern OPENED = Pattern.compile(
            "\\b(?:open|Path|read_\\w++|csv|json|parquet|text|textFile|load)\\(\\s*+[\"']([\\w./-]++)[\"'](?!\\s*+,\\s*+[\"'][wax])");
    private static final Pattern CHANGES_FOLDER =
            Pattern.compile("\\bchdir\\b|\\b(?:cd|pushd)\\b.{0,40}(?:dirname|\\$\\{?0|SOURCE)");

    /**
     * The paths that one script or argument mentions.
     *
     * @param inFolder the paths below {@code $STOKER_FILES}
     * @param changesFolder whether it may change its working directory, after which relative paths prove nothing
     */
    private record FileUse(Set<String> relativePaths, Set<String> inFolder, boolean changesFolder) {}

    private final Problems problems;
    private final String from;
    private final Map<String, byte[]> contents;
    private final Map<String, FileUse> shipped = new HashMap<>();

    RelativePathCheck(Problems problems, String from, Map<String, byte[]> contents) {
        this.problems = problems;
        this.from = from;
        this.contents = contents;
    }

    void check(Yaml.Mapping step) {
        List<Yaml.Text> files = Stream.concat(step.texts("files").stream(), step.texts("spark", "files").stream())
                .filter(file -> Locations.isShipped(file.value()))
                .toList();
        if (files.isEmpty() || step.has("spark", "cluster")) {
            return;
        }
        List<Map.Entry<Yaml.Text, FileUse>> uses = uses(step);
        Set<String> inFolder = new HashSet<>();
        uses.forEach(use -> inFolder.addAll(use.getValue().inFolder()));
        Set<String> staged = new HashSet<>();
        files.forEach(file -> staged.add(staged(file)));
        // A path below $STOKER_FILES that is not a shipped file may be a folder or a glob that the step copies.
        if (uses.stream().anyMatch(use -> use.getValue().changesFolder())
                || !staged.containsAll(inFolder)
                || step.mapping("pod").plain().toString().contains("/stoker/files")) {
            return;
        }
        for (Yaml.Text file : files) {
            String name = Locations.resolve("", file.value());
            if (!inFolder.contains(staged(file))) {
                uses.stream()
                        .filter(use -> use.getValue().relativePaths().contains(name))
                        .findFirst()
                        .ifPresent(use -> warn(use.getKey(), file, step));
            }
        }
    }

    private List<Map.Entry<Yaml.Text, FileUse>> uses(Yaml.Mapping step) {
        List<Map.Entry<Yaml.Text, FileUse>> uses = new ArrayList<>();
        step.texts("script").forEach(script -> uses.add(Map.entry(script, shell(script.value()))));
        List<Yaml.Text> words = new ArrayList<>(step.texts("command"));
        words.addAll(step.texts("args"));
        if (!step.has("spark", "files")) {
            // Otherwise an argument is usually a name for SparkFiles.get.
            words.addAll(step.texts("spark", "args"));
        }
        step.mapping("env").entries().keySet().forEach(name -> words.addAll(step.texts("env", name, "value")));
        if (words.isEmpty() || !words.get(0).value().equals("echo")) {
            words.forEach(word -> uses.add(Map.entry(word, shell(word.value()))));
        }
        Stream.concat(step.texts("files").stream(), step.texts("spark", "main").stream())
                .filter(file -> file.value().matches("(?s).*\\.(sh|py)"))
                .forEach(file -> uses.add(Map.entry(file, shipped.computeIfAbsent(file.value(), this::program))));
        return uses;
    }

    private FileUse program(String file) {
        String text = new String(contents.getOrDefault(Locations.resolve(from, file), new byte[0]), UTF_8);
        Stream<String> opened =
                OPENED.matcher(text.replaceAll("(?m)^ *+#.*+", "")).results().map(call -> call.group(1));
        return file.endsWith(".sh") ? shell(text) : use(text, opened);
    }

    private static FileUse shell(String text) {
        return use(
                text,
                PATH.matcher(NOT_READ.matcher(text).replaceAll(" ")).results().map(MatchResult::group));
    }

    private static FileUse use(String text, Stream<String> paths) {
        Set<String> relativePaths = new HashSet<>();
        paths.filter(Locations::isShipped).forEach(name -> relativePaths.add(Locations.resolve("", name)));
        Set<String> inFolder = new HashSet<>();
        FOLDER.matcher(text)
                .results()
                .forEach(found -> inFolder.add(found.group(1) == null ? "" : Locations.resolve("", found.group(1))));
        return new FileUse(relativePaths, inFolder, CHANGES_FOLDER.matcher(text).find());
    }

    private String staged(Yaml.Text file) {
        return Locations.staged(Locations.resolve(from, file.value()));
    }

    private void warn(Yaml.Text where, Yaml.Text file, Yaml.Mapping step) {
        String inFolder = "\"$STOKER_FILES/" + staged(file) + "\"";
        where.warn(
                problems,
                "this seems to read the shipped file " + Texts.quote(file.value())
                        + " from the current folder; on Kubernetes it is only in $STOKER_FILES",
                hint(step, inFolder));
    }

    private static String hint(Yaml.Mapping step, String inFolder) {
        if (step.has("spark")) {
            return "open it below os.environ['STOKER_FILES'], or name it in spark.files and use SparkFiles.get";
        }
        return step.has("script") ? "write " + inFolder : "use a script, which can write " + inFolder;
    }
}
