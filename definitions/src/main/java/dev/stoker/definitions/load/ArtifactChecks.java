package dev.stoker.definitions.load;

import dev.stoker.definitions.BadValue;
import dev.stoker.definitions.Limits;
import dev.stoker.definitions.Problems;
import dev.stoker.definitions.Texts;
import dev.stoker.definitions.yaml.Yaml;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The rules of one step's {@code artifacts} and {@code inputs}. {@link InputChecks} follows each input to its source. */
record ArtifactChecks(Problems problems) {
    /** Each is a file's name, and file systems allow 255 bytes. */
    private static final int NAME_BYTES = 255;

    void check(Yaml.Mapping step) {
        new FolderWarnings(problems, step, "artifacts").check();
        new FolderWarnings(problems, step, "inputs").check();
        check(step, "artifacts", step.texts("artifacts"));
        check(
                step,
                "inputs",
                step.mapping("inputs").entries().values().stream()
                        .map(Yaml.Entry::key)
                        .toList());
    }

    private void check(Yaml.Mapping step, String field, List<Yaml.Text> names) {
        if (names.isEmpty()) {
            return;
        }
        try {
            checkField(step, field, names.size());
        } catch (BadValue e) {
            step.key(field).error(problems, e.getMessage(), e.hint());
            return;
        }
        String variable = "STOKER_" + field.toUpperCase(Locale.ROOT);
        if (step.has("env", variable)) {
            step.mapping("env").key(variable).error(problems, "Stoker sets " + variable + " itself", null);
        }
        checkNames(names);
    }

    private static void checkField(Yaml.Mapping step, String field, int count) {
        if (step.has("spark", "session")) {
            throw new BadValue(
                    "a step in a session cannot have '" + field + "', since its code runs in the session's driver",
                    "remove 'session' from this step");
        } else if (count > Limits.STEP_ARTIFACTS) {
            throw new BadValue(
                    "the step has more " + field + " than the limit of " + Limits.STEP_ARTIFACTS,
                    "put the files in one folder, which is one artifact");
        }
    }

    private void checkNames(List<Yaml.Text> names) {
        Map<String, String> byLowerCase = new HashMap<>();
        for (Yaml.Text name : names) {
            String quoted = Texts.quote(name.value());
            String earlier = byLowerCase.putIfAbsent(name.value().toLowerCase(Locale.ROOT), name.value());
            if (name.value().equals(earlier)) {
                name.error(problems, quoted + " is listed twice", null);
            } else if (earlier != null) {
                name.error(
                        problems,
                        quoted + " and " + Texts.quote(earlier) + " are one file on a disk that ignores case",
                        "give one another name");
            } else if (Texts.bytes(name.value()) > NAME_BYTES) {
                name.error(problems, quoted + " is longer than the " + NAME_BYTES + " bytes of a file's name", null);
            }
        }
    }
}
