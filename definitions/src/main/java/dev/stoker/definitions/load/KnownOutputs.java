package dev.stoker.definitions.load;

import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.model.Pipeline;
import dev.stoker.definitions.yaml.Yaml;
import java.util.Collection;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What is known of a step's outputs before it runs: from its declaration, or else from its script. */
record KnownOutputs(
        String step, Yaml.Mapping fields, @Nullable Pipeline subPipeline) {
    private static final Pattern WRITE =
            Pattern.compile("(?:echo|printf) +[\"']?(?:\\$\\{STOKER_OUTPUT_MARK})?([\\w-]+)(?:=|<<).*");

    void check(String output, Yaml.Text use, Problems problems) {
        String message = "step '" + step + "' has no output " + Texts.quote(output);
        Collection<String> declared = declared();
        if (subPipeline != null || !declared.isEmpty() || (fields.has("wait") && !fields.has("wait", "event"))) {
            if (!declared.contains(output)) {
                use.error(problems, message, Texts.suggest(output, declared));
            }
            return;
        }
        checkScript(output, use, message, problems);
    }

    private Collection<String> declared() {
        if (subPipeline != null) {
            return subPipeline.outputs().keySet();
        }
        if (fields.has("wait") && !fields.has("wait", "event")) {
            return WaitChecks.outputs(fields.mapping("wait"));
        }
        if (fields.has("approval")) {
            return List.of("by", "comment");
        }
        return fields.texts("outputs").stream().map(Yaml.Text::value).toList();
    }

    private void checkScript(String output, Yaml.Text use, String message, Problems problems) {
        String script = fields.text("script");
        if (script == null
                || Pattern.compile("(?<![\\w-])" + Pattern.quote(output) + "(=|<<)|\\\\n" + Pattern.quote(output) + "=")
                        .matcher(script)
                        .find()) {
            return;
        }
        List<String> lines = script.lines()
                .map(String::strip)
                .filter(line -> !line.isEmpty() && !line.startsWith("#"))
                .toList();
        List<String> written = lines.stream()
                .filter(line -> line.contains("STOKER_OUTPUT"))
                .map(WRITE::matcher)
                .filter(Matcher::matches)
                .map(write -> write.group(1))
                .toList();
        // A program that the script calls may write more, so only a script with no such call is known for certain.
        boolean certain = lines.stream()
                .allMatch(line -> line.contains("STOKER_OUTPUT")
                        ? WRITE.matcher(line).matches() && !line.contains("\\n")
                        : line.matches("(echo|true|false|sleep|exit)\\b[^;|&`(]*"));
        String hint = Texts.suggest(output, written) + " If it does give it, list it in the step's 'outputs'";
        if (certain) {
            use.error(problems, message, Texts.suggest(output, written));
        } else if (Texts.closest(output, written).isPresent()) {
            use.error(problems, message, hint);
        } else if (written.size()
                == lines.stream().filter(line -> line.contains("STOKER_OUTPUT")).count()) {
            use.warn(
                    problems,
                    "the script of '" + step + "' does not seem to write the output " + Texts.quote(output),
                    "if it does, list it in the step's 'outputs'");
        }
    }
}
