package dev.stoker.definitions.load;

import dev.stoker.definitions.Problems;
import dev.stoker.definitions.yaml.Yaml;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Warns where {@code $STOKER_ARTIFACTS} or {@code $STOKER_INPUTS} will not give its folder. */
record FolderWarnings(Problems problems, Yaml.Mapping step, String field) {
    private static final Pattern COMMENT_LINE = Pattern.compile("(?m)^[ \\t]*+#.*");

    void check() {
        List<Yaml.Text> words = Stream.of(step.texts("command"), step.texts("args"), step.texts("spark", "args"))
                .flatMap(List::stream)
                .toList();
        Pattern use = Pattern.compile("\\$[{(]?" + variable() + "\\b");
        for (Yaml.Text script : step.texts("script")) {
            if (use.matcher(COMMENT_LINE.matcher(script.value()).replaceAll("")).find()) {
                checkIsSet(script);
            }
        }
        boolean afterShell = false;
        boolean inShell = false;
        boolean afterCodeOption = false;
        for (Yaml.Text word : words) {
            if (use.matcher(word.value()).find()) {
                checkIsSet(word);
                // The image's entry point may be the shell, and python -c may start one.
                if (!inShell && !(afterCodeOption && word.value().contains(" "))) {
                    warnOfLiteral(word);
                }
            }
            afterCodeOption = word.value().matches("-[a-z]*c[a-z]*");
            inShell |= afterShell && afterCodeOption;
            afterShell |= StepWarnings.isShell(List.of(word));
        }
    }

    private String variable() {
        return "STOKER_" + field.toUpperCase(Locale.ROOT);
    }

    private void checkIsSet(Yaml.Text code) {
        boolean declared =
                !step.texts(field).isEmpty() || !step.mapping(field).entries().isEmpty();
        boolean setByUser = step.has("env", variable())
                || step.mapping("pod").plain().toString().contains(variable());
        Pattern assignedOrTested =
                Pattern.compile("\\b%1$s=|\\$\\{%1$s:?[-+=]|-[nz] \"?\\$\\{?%1$s\\b".formatted(variable()));
        if (!declared && !setByUser && !assignedOrTested.matcher(code.value()).find()) {
            code.warn(
                    problems,
                    "$" + variable() + " is not set, since the step has no '" + field + "'",
                    field.equals("inputs") ? "add inputs: {NAME: STEP/ARTIFACT}" : "add artifacts: [NAME]");
        }
    }

    private void warnOfLiteral(Yaml.Text word) {
        word.warn(
                problems,
                "no shell expands $" + variable() + " here, so the program gets that text",
                "read the variable in a script or in the program; on Kubernetes the folder is /stoker/" + field);
    }
}
