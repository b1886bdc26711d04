package dev.stoker.client.pipelines;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.github.difflib.DiffUtils;
import com.github.difflib.UnifiedDiffUtils;
import com.github.difflib.algorithm.myers.MyersDiffWithLinearSpace;
import com.github.difflib.patch.Patch;
import com.google.common.base.Splitter;
import com.google.common.base.Utf8;
import com.google.common.primitives.Bytes;
import dev.stoker.activities.calendar.Versions;
import dev.stoker.definitions.Json;
import dev.stoker.definitions.Texts;
import dev.stoker.workflows.api.RunOptions;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A unified diff of two versions of a pipeline. A binary or large file is shown by its hash. */
final class DeployDiff {
    private static final int CONTEXT_LINES = 3;
    private static final int MAX_LINES_FOR_USUAL_DIFF = 4_000;
    private static final String ABSENT = "/dev/null";

    private DeployDiff() {}

    static List<String> of(String name, Versions.@Nullable Content before, Versions.Content after) {
        Map<String, String> old = before == null ? Map.of() : parts(name, before);
        Map<String, String> now = parts(name, after);
        Set<String> labels = new LinkedHashSet<>(now.keySet());
        labels.addAll(old.keySet());
        List<String> diff = new ArrayList<>();
        for (String label : labels) {
            List<String> from = lines(old.get(label));
            List<String> to = lines(now.get(label));
            // What both end with is no line. If only one ends with a line break, the diff shows that.
            if (endsWithBreak(from) && endsWithBreak(to)) {
                from = withoutLast(from);
                to = withoutLast(to);
            }
            String fromName = old.containsKey(label) ? "deployed/" + label : ABSENT;
            String toName = now.containsKey(label) ? "new/" + label : ABSENT;
            List<String> hunks =
                    UnifiedDiffUtils.generateUnifiedDiff(fromName, toName, from, patch(from, to), CONTEXT_LINES);
            boolean isEmptyFileAddedOrRemoved = hunks.isEmpty() && old.containsKey(label) != now.containsKey(label);
            diff.addAll(isEmptyFileAddedOrRemoved ? List.of("--- " + fromName, "+++ " + toName) : hunks);
        }
        return diff;
    }

    /** The usual algorithm gives the more readable diff, but its memory grows with the square of the changed lines. */
    private static Patch<String> patch(List<String> from, List<String> to) {
        return from.size() + to.size() <= MAX_LINES_FOR_USUAL_DIFF
                ? DiffUtils.diff(from, to)
                : DiffUtils.diff(from, to, new MyersDiffWithLinearSpace<>());
    }

    private static Map<String, String> parts(String name, Versions.Content content) {
        RunOptions options = content.options();
        Map<String, String> parts = new LinkedHashMap<>();
        parts.put(name + "/definition", content.text());
        new TreeMap<>(options.files()).forEach((path, bytes) -> parts.put(name + "/files/" + path, text(bytes)));
        new TreeMap<>(options.large())
                .forEach((path, hash) -> parts.put(name + "/files/" + path, "large file, SHA-256 " + hash + "\n"));
        if (!options.params().isEmpty()) {
            parts.put(
                    name + "/parameters",
                    new TreeMap<>(options.params())
                            .entrySet().stream()
                                    .map(param -> param.getKey() + ": " + Json.write(param.getValue()) + "\n")
                                    .collect(Collectors.joining()));
        }
        return parts;
    }

    private static String text(byte[] content) {
        return Utf8.isWellFormed(content) && !Bytes.contains(content, (byte) 0)
                ? new String(content, UTF_8)
                : "binary file, SHA-256 " + Texts.hash(content) + "\n";
    }

    private static List<String> lines(@Nullable String text) {
        return Splitter.on('\n').splitToList(requireNonNullElse(text, ""));
    }

    private static boolean endsWithBreak(List<String> lines) {
        return lines.get(lines.size() - 1).isEmpty();
    }

    private static List<String> withoutLast(List<String> lines) {
        return lines.subList(0, lines.size() - 1);
    }
}
